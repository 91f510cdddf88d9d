namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>Many short lists of whole numbers, end to end in one array.</summary>
/// <param name="starts">Where each list begins, and the number of items at the end.</param>
/// <param name="items">The items.</param>
internal sealed class IntLists(int[] starts, int[] items)
{
    public int[] Starts { get; } = starts;

    public int[] Items { get; } = items;

    public int Count => Starts.Length - 1;

    public ReadOnlySpan<int> this[int list]
    {
        [MethodImpl(Inline)]
        get => new(Items, Starts[list], Starts[list + 1] - Starts[list]);
    }

    public static IntLists Empty(int count) => new(new int[count + 1], []);

    /// <summary>For each key from 0 to count − 1, the indices that hold it, in rising order.</summary>
    public static IntLists ByKey(ReadOnlySpan<int> keys, int count)
    {
        int[] starts = new int[count + 1];
        foreach (int key in keys)
            starts[key]++;
        for (int key = 1; key <= count; key++)
            starts[key] += starts[key - 1];

        // Each list fills from its end, which moves its mark back to its start.
        int[] items = new int[keys.Length];
        for (int index = keys.Length - 1; index >= 0; index--)
        {
            starts[keys[index]]--;
            items[starts[keys[index]]] = index;
        }

        return new(starts, items);
    }

    /// <summary>The lists of some parts, one part after another.</summary>
    public static IntLists Join(Part[] parts)
    {
        int lists = 0;
        int length = 0;
        foreach (Part part in parts)
        {
            lists += part.Ends.Count;
            length = checked(length + part.Items.Count);
        }

        int[] starts = new int[lists + 1];
        int[] items = new int[length];
        int list = 0;
        foreach (Part part in parts)
        {
            int first = starts[list];
            part.Items.CopyTo(items, first);
            foreach (int end in part.Ends)
            {
                list++;
                starts[list] = first + end;
            }
        }

        return new(starts, items);
    }

    /// <summary>How many of some rising numbers are below a value.</summary>
    [MethodImpl(Inline)]
    public static int CountBelow(ReadOnlySpan<int> rising, int value)
    {
        int first = 0;
        int length = rising.Length;
        while (length > 0)
        {
            // The sign of the difference makes a mask, which spares a branch that could not be predicted.
            int half = length / 2;
            int onesIfBelow = (rising[first + half] - value) >> 31;
            first += (length - half) & onesIfBelow;
            length = half;
        }

        return first;
    }

    /// <summary>Some consecutive lists, which one thread writes.</summary>
    internal sealed class Part(int lists)
    {
        public List<int> Items { get; } = [];

        public List<int> Ends { get; } = new(lists);

        public void Add(List<int> list)
        {
            foreach (int item in list)
                Items.Add(item);
            Ends.Add(Items.Count);
        }
    }
}
