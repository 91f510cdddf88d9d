using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Tests.Engines;

[Collection(TestEngines.SharedDevice)]
public class NeighborTests
{
    // In place of a number of levels: coordinates without ties.
    private const int Continuous = 0;

    public static MatrixTheoryData<string, int> EnginesAndLevels => new(TestEngines.All, [Continuous, 1, 2, 7]);

    [Theory, InlineData(Continuous), InlineData(2)]
    public void SumsMatchAFullSortWithAndWithoutTies(int levels) =>
        Check(TestEngines.Get(Setups.QuickEngine), levels, rows: 131, neighbors: 40);

    [Theory, MemberData(nameof(EnginesAndLevels)), Trait("Speed", "Slow")]
    public void SumsMatchAFullSort(string engine, int levels)
    {
        Check(TestEngines.Get(engine), levels, rows: 2, neighbors: 1);
        Check(TestEngines.Get(engine), levels, rows: 67, neighbors: 1);
        Check(TestEngines.Get(engine), levels, rows: 67, neighbors: 66);
        Check(TestEngines.Get(engine), levels, rows: 515, neighbors: 170);
    }

    private static void Check(IEngine engine, int levels, int rows, int neighbors)
    {
        // The values are whole numbers, so their sums are exact in any order.
        Draws draws = new(rows);
        double[][] x = Setups.Columns(2, () => levels == Continuous ? draws.Normal(rows) : draws.Levels(rows, levels));
        double[] values = draws.Levels(rows, 1000);
        NeighborLayout layout = new(x, [values], seed: 9);

        var nearest = new HashSet<int>[rows];
        for (int place = 0; place < rows; place++)
            nearest[layout.Order[place]] = NearestBySorting(x, layout, place, neighbors);

        using NearestRows found = new(engine, layout);
        found.Find(neighbors);

        void Compare(NeighborRelation relation, Func<int, int, bool> related)
        {
            double[] expected = Setups.Column(rows, i => Plain.Sum(rows, j => related(i, j) ? values[j] : 0));
            Assert.Equal(expected, found.Sums([values], relation)[0]);
        }

        Compare(NeighborRelation.Nearest, (i, j) => nearest[i].Contains(j));
        Compare(NeighborRelation.Transposed, (i, j) => nearest[j].Contains(i));
        Compare(NeighborRelation.Mutual, (i, j) => nearest[i].Contains(j) && nearest[j].Contains(i));
    }

    // Takes a place in the layout's order, and gives rows by the caller's numbers.
    private static HashSet<int> NearestBySorting(double[][] x, NeighborLayout layout, int place, int neighbors)
    {
        int rows = layout.Order.Length;
        int row = layout.Order[place];
        double Distance(int other) => x.Sum(column => Math.Pow(column[row] - column[layout.Order[other]], 2));
        double TieKey(int other) => (other - layout.Offsets[place] + rows) % rows;

        IEnumerable<int> others = Enumerable.Range(0, rows).Where(other => other != place);
        IEnumerable<int> nearest = others.OrderBy(Distance).ThenBy(TieKey).Take(neighbors);
        return [.. nearest.Select(other => layout.Order[other])];
    }
}
