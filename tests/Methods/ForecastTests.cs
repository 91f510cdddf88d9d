using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Tests.Methods;

/// <summary>The projection of a fit's time, on made-up fits whose true time is known.</summary>
public class ForecastTests
{
    private static readonly Piece Idle = new(0, Share: 0);
    private static readonly Piece NoRound = new(0, Share: 1);

    // 4 × 5 + 10 + 100 units.
    private static readonly Plan Plan = new([
        new("searching", Steps: 4, StepCost: 5),
        new("computing", Steps: 10),
        new("bootstrap", Steps: 1, StepCost: 100),
    ]);

    [Theory]
    [InlineData(1)]
    [InlineData(0.01)]
    public void TheStartOfOnePassGivesTheWholeFit(double pairShare)
    {
        double passSeconds = 500 * pairShare;
        Forecast forecast = new();
        Position At(double seconds) =>
            new(seconds, "searching", 0, new(1, seconds / passSeconds), NoRound) { PairShare = pairShare };

        Assert.Equal(130 * 100, Follow(forecast, At, until: 2), tolerance: 1);
        Assert.Equal("bootstrap", forecast.Longest!.Name);
    }

    [Fact]
    public void EvaluationsGiveThePaceWherePassesAreShort()
    {
        Position At(double seconds) => new(seconds, "searching", (int)(seconds + 0.01), Idle, NoRound);
        Assert.Equal(130 / 5.0, Follow(new(), At, until: 3.5), tolerance: 0.2);
    }

    [Fact]
    public void FinishedStagesGiveThePaceOfThoseToCome()
    {
        Position At(double seconds) => new(seconds, seconds < 40 ? "searching" : "computing", 0, Idle, NoRound);
        Assert.Equal(130 * 2, Follow(new(), At, until: 41), tolerance: 1);
    }

    // A resumed fit begins with a part of its draws done.
    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    public void DrawsAreTimedThemselves(double replayed)
    {
        Position At(double seconds) =>
            new(seconds, "bootstrap draw", 0, Idle, new(1, replayed + Math.Floor(seconds + 0.01) / 1000));
        Assert.Equal(1000 * (1 - replayed), Follow(new(), At, until: 3.5), tolerance: 1);
    }

    [Fact]
    public void ALongSilenceIsNotMultiplied()
    {
        Forecast forecast = new();
        forecast.Update(Plan, new(0, "searching", 0, Idle, NoRound));
        Assert.InRange(forecast.Update(Plan, new(20, "searching", 0, Idle, NoRound)), 20, 40);
    }

    [Fact]
    public void TheNoticeComesEarlyAndAgainOnlyWhenTheProjectionHasDoubled()
    {
        // The pass would take 200 seconds at its first pace, and then slows down to a tenth of it.
        LongFitNotice notice = new(new Iv());
        List<(double Seconds, string Text)> notices = [];
        for (double seconds = 0; seconds < 60; seconds += 0.1)
        {
            double share = Math.Min(seconds, 20 + 0.1 * (seconds - 20)) / 200;
            if (notice.At(new(seconds, "unplanned", 0, new(1, share), NoRound)) is { } message)
                notices.Add((seconds, message.Text.InCSharp()));
        }

        Assert.Equal(2, notices.Count);
        Assert.InRange(notices[0].Seconds, 1, 2);
        Assert.StartsWith("This fit is projected to take about 3 minutes.", notices[0].Text);
        Assert.StartsWith("This fit is now projected to take about 7 minutes.", notices[1].Text);
    }

    [Fact]
    public void WithNothingToProjectFromItGivesTheTimeSoFar()
    {
        LongFitNotice notice = new(new Iv());
        Assert.Null(notice.At(new(59, "unplanned", 0, Idle, NoRound)));
        Message message = notice.At(new(70, "unplanned", 0, Idle, NoRound))!;
        Assert.StartsWith("This fit has taken about 70 seconds so far.", message.Text.InCSharp());
    }

    [Theory]
    [InlineData(64, "60 seconds")]
    [InlineData(100, "2 minutes")]
    [InlineData(2000, "35 minutes")]
    [InlineData(30_000, "8 hours")]
    [InlineData(1e6, "12 days")]
    public void TimesAreRound(double seconds, string words) => Assert.Equal(words, LongFitNotice.Duration(seconds));

    private static double Follow(Forecast forecast, Func<double, Position> at, double until)
    {
        double projected = 0;
        for (int tick = 0; tick <= 10 * until; tick++)
            projected = forecast.Update(Plan, at(tick / 10.0));
        return projected;
    }
}
