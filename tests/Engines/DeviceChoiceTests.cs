using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Tests.Engines;

/// <summary>There is no GPU to test on, so CPU engines under other names stand in for one.</summary>
public class DeviceChoiceTests
{
    private static readonly DeviceInfo Pocl = new("opencl:0", "pthread", isGpu: false, hasDoubles: true, memory: 0);
    private static readonly DeviceInfo First = new("cuda:0", "a", isGpu: true, hasDoubles: true, memory: 0);
    private static readonly DeviceInfo Second = new("cuda:1", "b", isGpu: true, hasDoubles: true, memory: 0);

    private readonly List<Phrase> _notes = [];

    [Fact]
    public void ADriverOnTheProcessorIsNeverOpened() =>
        Assert.Null(Choose(Pocl, open: _ => throw new InvalidOperationException()));

    [Fact, Trait("Speed", "Slow")]
    public void AGpuThatDisagreesIsPassedOverWithANote()
    {
        Assert.Null(Choose(First, open: id => new MockCard(id, Precision.Single)));
        Assert.Contains("disagreed", Assert.Single(_notes).InCSharp(), StringComparison.Ordinal);
    }

    [Fact]
    public void AGpuThatFailsIsPassedOverWithItsAdviceStillUnspelled()
    {
        DeviceException failure = new($"Add [[Precision = Precision.Single]].");

        Assert.Null(Choose(First, open: _ => throw failure));

        Phrase note = Assert.Single(_notes);
        Assert.StartsWith("cuda:0 was not used.", note.InCSharp(), StringComparison.Ordinal);
        Assert.EndsWith("The work went to cpu.", note.InCSharp(), StringComparison.Ordinal);
        Assert.Equal("Precision", Assert.Single(note.Mentions).Name);
    }

    [Theory, InlineData(""), InlineData("gpu"), InlineData("cpu:0"), InlineData("cuda:"), InlineData("cuda:-1")]
    [InlineData("opencl:0:1"), InlineData("cuda:0,"), InlineData("cuda:0,all"), InlineData("cuda:0,opencl:0")]
    public void AMisspelledDeviceIsRefused(string device)
    {
        InputException refusal = Assert.Throws<InputException>(() =>
            EngineChoice.Open(device, Precision.Double, new Workers(1))
        );
        Assert.Contains($"'{device}' is not a device", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("cuda", "cuda:1"), InlineData("CUDA:all", "cuda:0 cuda:1"), InlineData("cuda:1, 0", "cuda:1 cuda:0")]
    [InlineData("opencl:all", "opencl:0")]
    public void ANameStandsForItsCards(string name, string expected) =>
        Assert.Equal(expected.Split(' '), DeviceNames.Ids(name, localRank: 1, _ => [Pocl, First, Second]));

    [Fact]
    public void ACardThatIsNamedTwiceIsRefused()
    {
        InputException refusal = Assert.Throws<InputException>(() => DeviceNames.Ids("cuda:1,0,01", 0, _ => []));
        Assert.Contains("names cuda:1 twice", refusal.Message, StringComparison.Ordinal);
    }

    [Theory, InlineData(0, "cuda:0"), InlineData(1, "cuda:1"), InlineData(2, "cuda:0")]
    public void RanksTakeTheGpusOfTheirMachineInTurn(int localRank, string expected) =>
        Assert.Equal(expected, DeviceNames.Nth([Pocl, First, Second], "cuda", localRank)?.Id);

    [Fact]
    public void OnlyConsumerCardsAreToldOfSinglePrecision()
    {
        Phrase? advice = EngineChoice.AdviseSingle("cuda:0 (NVIDIA GeForce RTX 4070)");
        Assert.Contains("Precision = Precision.Single", advice?.InCSharp(), StringComparison.Ordinal);
        Assert.Null(EngineChoice.AdviseSingle("cuda:0 (NVIDIA A100-SXM4-80GB)"));
    }

    private IEngine? Choose(DeviceInfo only, Func<string, IEngine> open) =>
        EngineChoice.Choose([only], localRank: 0, Precision.Double, open, new MockCard("cpu"), _notes.Add);
}
