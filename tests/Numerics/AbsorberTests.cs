using GpuEstim.Estimators.Absorbing;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Numerics;

public sealed class AbsorberTests
{
    [Fact]
    public void ResidualsAreThoseOfDenseLeastSquares()
    {
        Random random = new(1);
        int[] sizes = [5, 40, 17];
        Grouping[] effects = Array.ConvertAll(sizes, size => Grouping.Of([Columns.Of(150, _ => random.Next(size))]));
        double[] y = Columns.Of(150, _ => random.NextDouble());
        Basis dummies = new(
            effects.SelectMany(e =>
                Enumerable.Range(0, e.Count).Select(l => Columns.Of(150, i => e.OfRow[i] == l ? 1 : 0))
            )
        );
        Absorber absorber = new(effects, null, new(1));
        double[] error = absorber.Residuals([y])[0].Add(-1, dummies.Residual(y));
        Assert.True(absorber.Converged);
        Assert.InRange(Columns.RootMeanSquare(error), 0, 1e-11);
    }
}
