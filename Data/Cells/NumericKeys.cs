using GpuEstim.Data.Identity;

namespace GpuEstim.Data.Cells;

/// <summary>Gives a numeric column exact keys, where its doubles do not tell its cells apart.</summary>
internal static class NumericKeys
{
    public static Column Attach(Column column, NumberSpellings spellings)
    {
        List<Cell> cells = [];
        double[] places = FindDistinctCells(column.Values, spellings, cells);
        bool hasLongNumbers = cells.Exists(cell => NumberSpellings.IsTooLong(cell.Value, cell.Text.Length));
        if (!hasLongNumbers && cells.DistinctBy(cell => cell.Value).Count() == cells.Count)
            return column;

        cells.Sort(CompareCells);
        if (DescribeTwins(column.Name, cells, spellings.AreCodes) is { } note)
            column = column.WithNote(note);
        if (!hasLongNumbers && !spellings.AreCodes)
            return column;
        return column with { Keys = NumberInOrder(places, cells, spellings.AreCodes) };
    }

    // Gives each row's place among the cells.
    private static double[] FindDistinctCells(double[] values, NumberSpellings spellings, List<Cell> cells)
    {
        Dictionary<(double Value, int Form), int> seen = [];
        double[] places = new double[values.Length];
        for (int row = 0; row < values.Length; row++)
        {
            double value = values[row];
            if (double.IsNaN(value))
            {
                places[row] = value;
                continue;
            }

            if (!seen.TryGetValue((value, spellings.FormOf(row)), out int place))
            {
                place = cells.Count;
                seen[(value, spellings.FormOf(row))] = place;
                cells.Add(new(place, value, spellings.TextOf(row, value)));
            }

            places[row] = place;
        }

        return places;
    }

    private static int CompareCells(Cell left, Cell right)
    {
        int order = left.Value.CompareTo(right.Value);
        if (order == 0)
            order = ExactNumber.Compare(left.Number, right.Number);
        return order == 0 ? string.CompareOrdinal(left.Text, right.Text) : order;
    }

    // Twins are two spellings of one number. Sorting has put them side by side.
    private static Phrase? DescribeTwins(string name, List<Cell> sorted, bool areCodes)
    {
        for (int k = 1; k < sorted.Count; k++)
        {
            Cell first = sorted[k - 1];
            Cell second = sorted[k];
            if (first.Value != second.Value || first.Number != second.Number || first.Text == second.Text)
                continue;

            Phrase found = $"Column '{name}' has both {first.Text} and {second.Text}";
            if (areCodes)
                return $"{found} as text. They are one number in arithmetic, but name two groups.";

            // Files that were joined often have both 2010 and 2010.0, which leaves no doubt.
            if (!second.Text.StartsWith(first.Text + ".", StringComparison.Ordinal))
                return $"{found}, which are read as one number. Put them in quotes if they are different codes.";
        }

        return null;
    }

    private static ExactKeys NumberInOrder(double[] places, List<Cell> sorted, bool areCodes)
    {
        List<string> labels = [];
        List<double> numbers = [];
        double[] codeOfPlace = new double[sorted.Count];
        foreach (Cell cell in sorted)
        {
            string label = areCodes ? cell.Text : cell.Number;
            if (labels.Count == 0 || labels[^1] != label)
            {
                labels.Add(label);
                numbers.Add(cell.Value);
            }

            codeOfPlace[cell.Place] = labels.Count - 1;
        }

        return new(Column.LookUp(places, codeOfPlace), labels.ToArray(), numbers.ToArray());
    }

    private sealed class Cell(int place, double value, string text)
    {
        private string? _number;

        public int Place => place;

        public double Value => value;

        public string Text => text;

        /// <summary>The exact number, in normal form.</summary>
        public string Number => _number ??= ExactNumber.Normalize(text) ?? text;
    }
}
