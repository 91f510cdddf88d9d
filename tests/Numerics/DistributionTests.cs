using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Tests.Numerics;

/// <summary>The expected values are those of R's pt and pf.</summary>
public sealed class DistributionTests
{
    [Theory]
    [InlineData(2, 1, 0.147583617650433)]
    [InlineData(-0.3, 2.5, 0.606328814252401)]
    [InlineData(1000000, 3, 1.10265779083962e-18)]
    [InlineData(1.96, 49, 0.02784780392313)]
    [InlineData(0.9, 250, 0.18449317674398)]
    [InlineData(12, 545, 6.64959254828106e-30)]
    [InlineData(1.01, 1000000000, 0.156247645143444)]
    [InlineData(30, 1000000000, 4.90770984398371e-198)]
    public void StudentTailsAndCriticalValuesAgreeWithR(double t, double degrees, double tail)
    {
        Assert.Equal(1, Distributions.StudentTail(t, degrees) / tail, 1e-11);
        Assert.Equal(1, Distributions.StudentCritical(tail, degrees) / t, 1e-11);
    }

    [Theory]
    [InlineData(0, 3, 10, 1)]
    [InlineData(0.2, 1, 3003, 0.654753099021437)]
    [InlineData(3, 2, 7, 0.114562216339068)]
    [InlineData(1.1, 180, 329000, 0.170206267662306)]
    [InlineData(0.9, 500, 20, 0.666560286302097)]
    [InlineData(200, 5, 10000000, 6.16129134968392e-214)]
    public void FTailsAgreeWithR(double f, double numerator, double denominator, double tail) =>
        Assert.Equal(1, Distributions.FTail(f, numerator, denominator) / tail, 1e-11);
}
