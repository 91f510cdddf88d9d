using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;

namespace GpuEstim.Engine.Neighbors.Sorted;

/// <summary>Finds each row's k nearest rows outside its cluster, as stretches of positions.</summary>
internal sealed class CoverSearch(SortedRows rows, int neighbors, Workers workers)
{
    private const int RowsPerPiece = 4096;

    // What a row costs in any step, in the pair terms by which threads are woken.
    private const double RowCost = 100;

    // Stretches are kept in memory: at most so many for each row, or so many in all.
    private const double MostStretchesPerRow = 16;
    private const double MostStretches = 1 << 26;
    private const int SampledRows = 32;

    private readonly Func<SiteSearch> _newSearch = SiteSearch.For(rows);

    private int Pieces => (rows.Count + RowsPerPiece - 1) / RowsPerPiece;

    /// <summary>Whether the stretches will fit in memory, judged by a sample of the rows.</summary>
    public bool IsAffordable()
    {
        SiteSearch search = _newSearch();
        double stretches = 0;
        for (int sample = 0; sample < SampledRows; sample++)
        {
            int position = (int)((sample + 0.5) * rows.Count / SampledRows);
            int site = rows.SiteOf[position];
            search.Split(site, search.Limit(position, neighbors));

            ReadOnlySpan<int> own = rows.Own(position);
            double rowsAtSite = rows.SiteStarts[site + 1] - rows.SiteStarts[site];
            double rowsInCell = rowsAtSite - rows.CountOutside(site, own);
            double nearer = search.Nearer.Count / 2.0;
            stretches += nearer / rowsAtSite + search.Tied.Count;
            if (rows.HasClusters)
                stretches += Math.Min(nearer, own.Length) / rowsInCell;
        }

        double perRow = stretches / SampledRows;
        return perRow <= MostStretchesPerRow || perRow * rows.Count <= MostStretches;
    }

    /// <summary>The neighbours, with any rows of a row's own cluster that lie among them.</summary>
    /// <param name="limits">Receives each row's limit: its shared stretches hold the rows nearer than that.</param>
    public Cover Find(double[] limits)
    {
        int[] leaders = new int[rows.Count];
        ForEachPiece((first, end) => FindLimits(first, end, limits, leaders));

        var nearer = new IntLists.Part[Pieces];
        var tied = new IntLists.Part[Pieces];
        ForEachPiece((first, end) => Split(first, end, limits, leaders, nearer, tied));
        IntLists shared = IntLists.Join(nearer);
        IntLists ties = IntLists.Join(tied);

        // What each cell lacks once it has the nearer rows.
        int[] wanted = new int[rows.Count];
        ForEachPiece((first, end) => CountWanted(first, end, leaders, shared, wanted));

        IntLists drawn = ListsOf(() =>
        {
            TieDraw draw = new(rows);
            return (position, edges) =>
            {
                ReadOnlySpan<int> sites = ties[leaders[position]];
                if (sites.Length > 0)
                    draw.Take(position, sites, wanted[rows.CellOf(position)], edges);
            };
        });
        return new(leaders, shared, drawn);
    }

    /// <summary>The part of a cover that lies in each row's own cluster, as stretches of its members.</summary>
    public Cover OwnPart(Cover all)
    {
        int[] cells = new int[rows.Count];
        void OfCell(int position, List<int> edges)
        {
            cells[position] = rows.CellOf(position);
            if (cells[position] == position)
                AmongMembers(position, all.SharedBy(position), edges);
        }

        IntLists shared = ListsOf(() => OfCell);
        IntLists drawn = ListsOf(() => (position, edges) => AmongMembers(position, all.Drawn[position], edges));
        return new(cells, shared, drawn);
    }

    // For the sites that begin in a piece. The rows of a site that have the same limit get the same leader.
    private void FindLimits(int first, int end, double[] limits, int[] leaders)
    {
        SiteSearch search = _newSearch();
        int firstSite = IntLists.CountBelow(rows.SiteStarts, first);
        int endSite = IntLists.CountBelow(rows.SiteStarts, end);
        for (int site = firstSite; site < endSite; site++)
        {
            int start = rows.SiteStarts[site];
            int stop = rows.SiteStarts[site + 1];
            bool allAlike = true;
            for (int position = start; position < stop; position++)
            {
                int cell = rows.CellOf(position);
                limits[position] = cell == position ? search.Limit(position, neighbors) : limits[cell];
                leaders[position] = start;
                allAlike &= limits[position] == limits[start];
            }

            if (!allAlike)
                LeadByLimit(start, stop, limits, leaders);
        }
    }

    private static void LeadByLimit(int start, int stop, double[] limits, int[] leaders)
    {
        int[] byLimit = new int[stop - start];
        for (int k = 0; k < byLimit.Length; k++)
            byLimit[k] = start + k;

        // The sort is stable, so each leader stands before its followers.
        using (RowSorter sorter = new([limits], byLimit))
            sorter.Sort();

        int leader = byLimit[0];
        foreach (int position in byLimit)
        {
            if (limits[position] != limits[leader])
                leader = position;
            leaders[position] = leader;
        }
    }

    private void Split(int first, int end, double[] limits, int[] leaders, IntLists.Part[] nearer, IntLists.Part[] tied)
    {
        int piece = first / RowsPerPiece;
        nearer[piece] = new(end - first);
        tied[piece] = new(end - first);
        SiteSearch search = _newSearch();
        for (int position = first; position < end; position++)
        {
            search.Nearer.Clear();
            search.Tied.Clear();
            if (leaders[position] == position)
            {
                search.Split(rows.SiteOf[position], limits[position]);
                if (TakeLoneTie(search))
                    limits[position] = Math.BitIncrement(limits[position]);
            }

            nearer[piece].Add(search.Nearer);
            tied[piece].Add(search.Tied);
        }
    }

    // A row that is alone at the limit needs no draw. That is the usual case with a continuous variable.
    private bool TakeLoneTie(SiteSearch search)
    {
        int site = search.Tied[0];
        int position = rows.SiteStarts[site];
        if (search.Tied.Count > 1 || rows.SiteStarts[site + 1] > position + 1)
            return false;

        Stretches.Insert(search.Nearer, position);
        search.Tied.Clear();
        return true;
    }

    private void CountWanted(int first, int end, int[] leaders, IntLists shared, int[] wanted)
    {
        for (int position = first; position < end; position++)
        {
            if (rows.CellOf(position) != position)
                continue;

            ReadOnlySpan<int> nearer = shared[leaders[position]];
            int outside = Stretches.Size(nearer) - Stretches.CountAmong(nearer, rows.Own(position));
            wanted[position] = neighbors - outside;
        }
    }

    private void AmongMembers(int position, ReadOnlySpan<int> stretches, List<int> edges)
    {
        ReadOnlySpan<int> own = rows.Own(position);
        int firstMember = rows.Members.Starts[rows.ClusterOf[position]];
        for (int edge = 0; edge < stretches.Length; edge += 2)
        {
            int first = IntLists.CountBelow(own, stretches[edge]);
            int end = IntLists.CountBelow(own, stretches[edge + 1]);
            Stretches.Append(edges, firstMember + first, firstMember + end);
        }
    }

    // A list for each row. Each piece makes a writer of its own, which fills an empty list for a position.
    private IntLists ListsOf(Func<Action<int, List<int>>> newWriter)
    {
        var parts = new IntLists.Part[Pieces];
        ForEachPiece(
            (first, end) =>
            {
                Action<int, List<int>> write = newWriter();
                IntLists.Part part = new(end - first);
                List<int> list = [];
                for (int position = first; position < end; position++)
                {
                    list.Clear();
                    write(position, list);
                    part.Add(list);
                }

                parts[first / RowsPerPiece] = part;
            }
        );
        return IntLists.Join(parts);
    }

    private void ForEachPiece(Action<int, int> work) =>
        workers.For(Pieces, RowCost * rows.Count, piece =>
            work(piece * RowsPerPiece, Math.Min((piece + 1) * RowsPerPiece, rows.Count))
        );
}
