using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Tests.Anchoring;

/// <summary>An automatic fit takes more anchors while its estimate depends on them.</summary>
public sealed class AnchorLadderTests : IDisposable
{
    private const int Rows = 20_000;

    private readonly Run _run;
    private readonly KernelSpace _space;

    public AnchorLadderTests()
    {
        Model source = Model.Formula("y ~ x | z");
        _run = new(new Sel(), Fits.Instrumented(Rows), source, Fits.Token);
        BoundModel model = source.Bind(_run.Table, []);
        _space = KernelSpace.Of(model.Given, Rows, Scale.Rank, Kernel.Biweight).Times(0.2);
    }

    public void Dispose() => _run.Dispose();

    [Fact]
    public void AnEstimateThatHardlyMovesIsKept()
    {
        AnchorLadder ladder = new(_run, _space, Anchors.Auto, AnchorRule.OfSums);
        Assert.Equal(4 * ladder.Coarse!.Anchors!.Count, ladder.Current.Anchors!.Count);
        Assert.False(ladder.Refines(distance: 0.05));
        Assert.Empty(Warnings());
    }

    [Fact]
    public void AnEstimateThatKeepsMovingGetsMoreAnchorsTwiceAndThenAWarning()
    {
        AnchorLadder ladder = new(_run, _space, Anchors.Auto, AnchorRule.OfSums);
        int first = ladder.Current.Anchors!.Count;

        Assert.True(ladder.Refines(distance: 0.5));
        Assert.True(ladder.Refines(distance: 0.5));
        Assert.Empty(Warnings());
        Assert.False(ladder.Refines(distance: 0.5));
        Assert.Equal(16 * first, ladder.Current.Anchors!.Count);
        Assert.Equal("anchors_matter", Assert.Single(Warnings()));
    }

    [Fact]
    public void TheUsersNumberIsNeverChanged()
    {
        AnchorLadder ladder = new(_run, _space, Anchors.Fixed(50), AnchorRule.OfSums);
        Assert.False(ladder.Refines(distance: 5));
        Assert.Equal(50, ladder.Current.Anchors!.Count);
    }

    private IReadOnlyList<string> Warnings() => _run.Complete(new FitResult("sel")).WarningCodes;
}
