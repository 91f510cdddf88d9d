using GpuEstim.Data.Identity;
using GpuEstim.Data.Text;

namespace GpuEstim.Data.Cells;

/// <summary>The texts and numbers that the user declared to be missing.</summary>
internal sealed class MissingCodes
{
    private readonly string[] _texts;
    private readonly double[] _numbers;

    public MissingCodes(IReadOnlyCollection<string> codes)
    {
        _texts = [.. codes];
        _numbers = new double[_texts.Length];
        for (int k = 0; k < _texts.Length; k++)
            _numbers[k] = NumberText.Parse(_texts[k], '.');
    }

    public bool IsEmpty => _texts.Length == 0;

    public bool HasText(ReadOnlySpan<char> text)
    {
        foreach (string code in _texts)
        {
            if (text.SequenceEqual(code))
                return true;
        }

        return false;
    }

    /// <summary>For a number that the source holds in binary, where -99.9 may have been rounded to 32 bits.</summary>
    public bool HasNumber(double value)
    {
        foreach (double code in _numbers)
        {
            if (value == code || value == (float)code && code != Math.Floor(code))
                return true;
        }

        return false;
    }

    /// <summary>For a number that the source spells out, so that -99 also stands for -99.0.</summary>
    public bool HasSpelledNumber(ReadOnlySpan<char> text, double value)
    {
        for (int k = 0; k < _numbers.Length; k++)
        {
            if (value != _numbers[k])
                continue;

            bool isExact = Math.Abs(value) < ExactNumber.FirstInexactInteger;
            if (isExact || ExactNumber.Normalize(text.ToString()) == ExactNumber.Normalize(_texts[k]))
                return true;
        }

        return false;
    }
}
