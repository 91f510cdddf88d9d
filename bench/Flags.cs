using System.Globalization;

namespace GpuEstim.Bench;

/// <summary>The values of the <c>--name value</c> pairs on a command line. An absent flag gives null.</summary>
internal sealed class Flags(string[] words)
{
    public string? Text(string name)
    {
        int position = Array.IndexOf(words, name);
        return position < 0 ? null : words.ElementAtOrDefault(position + 1);
    }

    public int? Integer(string name)
    {
        string? text = Text(name);
        return text is null ? null : int.Parse(text, CultureInfo.InvariantCulture);
    }

    public string[]? List(string name) => Text(name)?.Split(',');
}
