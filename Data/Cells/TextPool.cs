namespace GpuEstim.Data.Cells;

/// <summary>Numbers distinct texts from 0, in the order in which they first appear.</summary>
internal sealed class TextPool
{
    private readonly Dictionary<string, int> _places = [];
    private readonly List<string> _texts = [];

    public IReadOnlyList<string> Texts => _texts;

    public int Count => _texts.Count;

    public int PlaceOf(ReadOnlySpan<char> text)
    {
        if (_places.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out int place))
            return place;

        string added = text.ToString();
        _places[added] = _texts.Count;
        _texts.Add(added);
        return _texts.Count - 1;
    }
}
