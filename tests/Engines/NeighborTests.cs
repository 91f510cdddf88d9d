using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Tests.Engines;

[Collection(TestEngines.SharedDevice)]
public class NeighborTests
{
    public static MatrixTheoryData<string, int> EnginesAndLevels => new(TestEngines.All, [0, 1, 2, 7]);

    [Theory, MemberData(nameof(EnginesAndLevels))]
    public void SumsMatchAFullSort(string engine, int levels)
    {
        foreach ((int rows, int neighbors) in new[] { (2, 1), (67, 1), (67, 66), (515, 170) })
        {
            Draws draws = new(rows);
            double[][] x =
                levels == 0 ? draws.Normal(rows, 2) : [draws.Levels(rows, levels), draws.Levels(rows, levels)];
            double[] values = draws.Levels(rows, 1000);
            NeighborLayout layout = new(x, [values], seed: 9);
            var nearest = new HashSet<int>[rows];
            for (int a = 0; a < rows; a++)
            {
                int i = layout.Order[a];
                nearest[i] =
                [
                    .. Enumerable
                        .Range(0, rows)
                        .Where(b => b != a)
                        .OrderBy(b => x.Sum(column => Math.Pow(column[i] - column[layout.Order[b]], 2)))
                        .ThenBy(b => (b - layout.Offsets[a] + rows) % rows)
                        .Take(neighbors)
                        .Select(b => layout.Order[b]),
                ];
            }

            double[] Expected(Func<int, int, bool> related) =>
                [.. Enumerable.Range(0, rows).Select(i => Plain.Sum(rows, j => related(i, j) ? values[j] : 0))];
            using NearestRows found = new(TestEngines.Get(engine), layout);
            found.Find(neighbors);
            Assert.Equal(Expected((i, j) => nearest[i].Contains(j)), found.Sums([values])[0]);
            Assert.Equal(
                Expected((i, j) => nearest[j].Contains(i)),
                found.Sums([values], NeighborRelation.Transposed)[0]
            );
            Assert.Equal(
                Expected((i, j) => nearest[i].Contains(j) && nearest[j].Contains(i)),
                found.Sums([values], NeighborRelation.Mutual)[0]
            );
        }
    }
}
