using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;

namespace GpuEstim.Tests.Engines;

/// <summary>Samples large enough to open with a moment's powers, and to leave many sources out of reach.</summary>
public class PowerSumTests
{
    private const int Rows = 4603;
    private const double Bandwidth = 0.6137;

    [Theory, Trait("Speed", "Slow")]
    [InlineData("cpu256", Precision.Double, -1, 0), InlineData("cpu512", Precision.Double, 0, 0)]
    [InlineData("cpu128", Precision.Double, -1, 0.4), InlineData("cpu256", Precision.Single, -1, 0)]
    public void TheSolutionsAreMaxima(string engine, Precision precision, double gamma, double shift)
    {
        Draws draws = new(8);
        double[][] x = Setups.Columns(3, () => draws.Named("uniform", Rows));
        double[][] g = [Draws.Column(Rows, () => draws.Normal() + shift)];
        Divergence divergence = new(gamma, Rows);
        double tolerance = precision == Precision.Single ? 2e-5 : 1e-11;

        using Smoother smoother = TestEngines.Get(engine, precision).Smoother(x, Bandwidth, Kernel.Biweight);
        LocalSolution solution = smoother.Solve(divergence, g);
        double[] others = smoother.Sums(g, leaveOut: true)[0];
        double[] slopes = smoother.TiltedSums(divergence, solution.Lambda, g, g, bend: false, transposed: false)[0];

        for (int i = 0; i < Rows; i += 59)
        {
            double[] weights = Setups.Column(Rows, j =>
                Plain.Weight(Kernel.Biweight, PairWeight.Kernel, x, Bandwidth, i, j)
            );
            double lambda = solution.Lambda[0][i];
            double mass = weights.Sum();
            double value = Plain.Sum(Rows, j => weights[j] * Plain.Rho(divergence, lambda * g[0][j]).Value);
            double slope = Plain.Sum(Rows, j => weights[j] * Plain.Rho(divergence, lambda * g[0][j]).Slope * g[0][j]);
            double sum = Plain.Sum(Rows, j => weights[j] * g[0][j]);

            Close.Relative(mass, solution.Mass[i], tolerance, $"mass {i}");
            Close.Within(value / mass, solution.Value[i], tolerance, $"value {i}");
            Close.Within(0, slope / mass, Math.Max(tolerance, 3e-7), $"gradient {i}");
            Close.Within(slope, slopes[i], tolerance * mass, $"tilted sum {i}");
            Close.Within(sum - g[0][i], others[i], tolerance * mass, $"sum {i}");
        }
    }
}
