namespace GpuEstim.Estimators.Models;

/// <summary>Finds the rows that are alone in a level of an effect, and those left alone once these go.</summary>
internal static class SingletonRows
{
    /// <summary>Takes time linear in the rows, however long the chain in which one singleton makes the next.</summary>
    /// <param name="effects">The level of each row, for each effect.</param>
    /// <param name="copies">Each row's frequency. A row that counts twice is not alone.</param>
    public static List<int> Among(Grouping[] effects, int[] copies)
    {
        Occupancy[] occupancies = Array.ConvertAll(effects, levels => new Occupancy(levels, copies));
        bool[] isFound = new bool[copies.Length];
        List<int> found = [];
        void NoteIfAlone(Occupancy occupancy, int level)
        {
            if (occupancy.OnlyRow(level) is not int row || isFound[row])
                return;
            isFound[row] = true;
            found.Add(row);
        }

        foreach (Occupancy occupancy in occupancies)
        {
            for (int level = 0; level < occupancy.LevelCount; level++)
                NoteIfAlone(occupancy, level);
        }

        // The list grows while it is walked.
        for (int next = 0; next < found.Count; next++)
        {
            foreach (Occupancy occupancy in occupancies)
            {
                int level = occupancy.Remove(found[next]);
                NoteIfAlone(occupancy, level);
            }
        }

        return found;
    }

    /// <summary>The rows left in each level. Where one is left, the XOR of their numbers is its own.</summary>
    private sealed class Occupancy
    {
        private readonly Grouping _levels;
        private readonly int[] _counts;
        private readonly int[] _xorOfRows;

        public Occupancy(Grouping levels, int[] copies)
        {
            _levels = levels;
            _counts = new int[levels.Count];
            _xorOfRows = new int[levels.Count];
            for (int row = 0; row < copies.Length; row++)
            {
                _counts[levels.OfRow[row]] += Math.Min(copies[row], 2);
                _xorOfRows[levels.OfRow[row]] ^= row;
            }
        }

        public int LevelCount => _levels.Count;

        public int? OnlyRow(int level) => _counts[level] == 1 ? _xorOfRows[level] : null;

        /// <summary>Takes a row out of its level, and returns that level.</summary>
        public int Remove(int row)
        {
            int level = _levels.OfRow[row];
            _counts[level]--;
            _xorOfRows[level] ^= row;
            return level;
        }
    }
}
