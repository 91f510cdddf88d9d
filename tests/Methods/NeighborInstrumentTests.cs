using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu;
using GpuEstim.Engine.Neighbors;
using GpuEstim.Estimators.Absorbing;
using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Methods.WeakIv;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace GpuEstim.Tests.Methods;

/// <summary>The Jun–Pinkse instrument in narrow batches of columns, as a large sample builds it.</summary>
public class NeighborInstrumentTests
{
    private const int NeighborCount = 11;

    private static readonly Table Data = WeakIvPanel.Draw(units: 35, periods: 4);
    private static readonly Workers Alone = new(1);

    [Theory]
    [InlineData("row", 1, "period")]
    [InlineData("row", 3, "period")]
    [InlineData("unit", 2, "period")]
    [InlineData("unit", 3, "unit period")]
    [InlineData("unit", 99, "unit period")]
    public void TheOwnBlocksAreThoseOfTheWholeMatrix(string cluster, int width, string absorbed)
    {
        string[] effects = absorbed.Split(' ');
        Matrix remover = WeakIvPanel.Remover(Data, Data.Of("w"), effects);
        Matrix whole = remover * WeakIvPanel.Smoother(Data, cluster, NeighborCount) * remover.Transpose();
        Matrix blocks = whole.PointwiseMultiply(Data.Same(cluster));

        using Neighbors neighbors = NeighborsOutside(cluster);
        neighbors.BatchWidth = width;
        Partialling controls = Controls(effects);
        NeighborInstrument instrument = new(neighbors, controls, Alone);

        // The first slope builds the blocks, the second may keep them, and the third uses what was kept.
        foreach (string name in new[] { "x", "x2", "y" })
        {
            double[] slope = Slope(controls, name);
            Vector expected = (whole - blocks) * Vector.Build.Dense(slope);
            Vector found = Vector.Build.Dense(instrument.Of(slope).Instrument);
            Assert.InRange((found - expected).InfinityNorm(), 0, 1e-10);
        }
    }

    [Fact]
    public void FoldsDoNotDependOnTheBatches()
    {
        using Neighbors neighbors = NeighborsOutside("row");
        Partialling controls = Controls(["unit"]);
        double[] slope = Slope(controls, "x");
        NeighborInstrument instrument = new(neighbors, controls, Alone);

        Vector atOnce = Vector.Build.Dense(instrument.Of(slope).Instrument);
        neighbors.BatchWidth = 5;
        Vector inBatches = Vector.Build.Dense(instrument.Of(slope).Instrument);
        Assert.InRange((inBatches - atOnce).InfinityNorm(), 0, 1e-12);
    }

    private static Grouping Levels(string column) => Grouping.Of([Data.Column(column)]);

    private static double[] Slope(Partialling controls, string column) =>
        controls.Residual(Data.Column(column)).Times(controls.Weights);

    private static Partialling Controls(string[] effects)
    {
        double[] weights = Data.Column("w");
        Absorber absorber = new(Array.ConvertAll(effects, Levels), weights, Alone);
        ControlRemover remover = ControlRemover.Of(absorber, weights, [Data.Column("c")]);
        return new(remover, Array.ConvertAll(effects, name => new AbsorbedEffect(name, Levels(name))), null);
    }

    private static Neighbors NeighborsOutside(string cluster)
    {
        double[][] instruments = [Data.Column("z1"), Data.Column("z2")];
        NeighborLayout layout = new(instruments, [], seed: 1);
        if (cluster == "row")
            return new RowNeighbors(new CpuEngine(Alone), layout, new Independence(Data.RowCount), NeighborCount);

        Clustering clusters = new(Data.RowCount, [cluster], [Levels(cluster)]);
        return new ClusterNeighbors(Alone, instruments, layout, clusters, NeighborCount);
    }
}
