using GpuEstim.Bench.Speed;
using GpuEstim.Engine.Gpu.Projection;

namespace GpuEstim.Tests.Engines;

/// <summary>How instructions are counted, and what is projected from the counts.</summary>
public sealed class LoopCountTests
{
    [Fact]
    public void TheInnermostLoopIsCountedForOnePairWithoutItsSlowPath()
    {
        const string Listing = """
            /*0000*/   BAR.SYNC 0x0 ;
            /*0010*/   LDS.128 R4, [R0+0x10] ;
            /*0020*/   MUFU.RCP64H R9, R5 ;
            /*0030*/   @P0 BRA 0x60 ;
            /*0040*/   MOV R2, 0x60 ;
            /*0050*/   CALL.REL.NOINC 0x100 ;
            /*0060*/   DFMA R2, R4, R6, R2 ;
            /*0070*/   @!P1 BRA 0x10 ;
            /*0080*/   @P2 BRA 0x0 ;
            """;

        Assert.Equal([new LoopCount(2.5, 0.5, 0.5)], PtxLoops.Count(Listing, sourceBytes: 8));
    }

    // The makers quote two operations for each fused multiply-add, and we assume half of that peak.
    [Theory, InlineData(0, 9.7e12, 19.5e12), InlineData(1, 33.5e12, 67e12), InlineData(2, 1.29e12, 82.6e12)]
    public void ALoopOfOneMultiplyAddRunsAtHalfTheQuotedPeak(int card, double doubleFlops, double singleFlops)
    {
        LoopCount one = new(Instructions: 1, Floating: 1, Special: 0);

        Close.Relative(doubleFlops / 4, Card.Known[card].PairsPerSecond(Precision.Double, one), 0.01);
        Close.Relative(singleFlops / 4, Card.Known[card].PairsPerSecond(Precision.Single, one), 0.01);
    }
}
