using GpuEstim.Data;
using GpuEstim.Estimators.Methods.Sls;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Tests.Methods;

/// <summary>The automatic bandwidth of sls, and the variance that goes with it.</summary>
public class SlsBandwidthTests
{
    private const string Formula = "y ~ x1 + x2 + x3 + x4";

    private static readonly Table Data = Project.Data("single_index");

    [Fact, Trait("Speed", "Slow")]
    public void ManyDummiesDoNotDriveTheBandwidthDown()
    {
        const int Rows = 800;
        double[] slopes = [0.6, 0.3, 0.5, -0.4, 0.3, 0.6, 0, 0.2, -0.3, 0.4, 0, 0.3];
        Draws draws = new(1);
        double[] Dummy(int _) => Draws.Column(Rows, () => draws.Uniform() < 0.25 ? 1 : 0);
        double[][] x = [.. draws.Normal(Rows, 2), .. Enumerable.Range(0, 10).Select(Dummy)];
        double[] latent = Columns.Combine(draws.Normal(Rows), x, slopes);

        Column outcome = new("y", Array.ConvertAll(latent, value => value > 1.8 ? 1.0 : 0));
        Column[] regressors = [.. x.Select((values, k) => new Column($"x{k}", values))];
        string terms = string.Join(" + ", regressors.Select(column => column.Name));
        FitResult fit = new Sls().On(new Table([outcome, .. regressors], Rows), $"y ~ {terms}");

        Assert.InRange(Share(fit), 0.35, 0.8);
        for (int k = 1; k < slopes.Length; k++)
            Close.Within(slopes[k] / slopes[0], fit[$"x{k}"].Estimate, 3 * fit.Error($"x{k}"));
    }

    [Fact]
    public void ALinkThatTurnsOftenIsNotSmoothedAway()
    {
        const int Rows = 600;
        Draws draws = new(4);
        double[] a = draws.Normal(Rows);
        double[] b = draws.Normal(Rows);
        double[] y = Columns.Of(Rows, i => Math.Sin(5 * (a[i] + b[i])) + 0.3 * draws.Normal());
        Sls sls = new() { Start = Fits.Values(("b", 0.9)) };
        FitResult fit = sls.On(Table.FromColumns(("a", a), ("b", b), ("y", y)), "y ~ a + b");

        Close.Within(1, fit["b"].Estimate, 0.03);
        Assert.InRange(fit.Criterion!.Value, 0, 0.5 * Math.Pow(y.StandardDeviation(), 2));
    }

    [Fact]
    public void CopiesOfRowsChangeNeitherTheBandwidthNorClusteredErrors()
    {
        Table once = new([.. Data.Columns, new Column("id", Columns.Of(Data.RowCount, i => i))], Data.RowCount);
        Table thrice = once.Rows(Enumerable.Range(0, 3 * once.RowCount).Select(row => row / 3));
        FitResult plain = new Sls().On(once, Formula);
        FitResult copied = new Sls { Cluster = "id" }.On(thrice, Formula);

        Close.Relative(Share(plain), Share(copied), 0.02);
        Close.Within(plain["x2"].Estimate, copied["x2"].Estimate, 0.5 * plain.Error("x2"));
        Close.Relative(plain.Error("x2"), copied.Error("x2"), 0.2);
    }

    [Fact]
    public void UselessRegressorsAreWarnedOf()
    {
        Table noise = new([.. Data.Columns, new Column("noise", new Draws(2).Normal(Data.RowCount))], Data.RowCount);
        Assert.Contains("flat_link", new Sls().On(noise, "noise ~ x1 + x2 + x3").WarningCodes);
        Assert.DoesNotContain("flat_link", new Sls().On(noise, "y ~ x1 + x2 + x3").WarningCodes);
    }

    [Fact]
    public void TheCriterionAtTheEstimateIsTheFits()
    {
        FitResult fit = new Sls().On(Data, Formula);
        Sls at = new() { At = fit.Coefficients.ToDictionary(c => c.Name, c => c.Estimate) };
        Sls atBandwidth = at with { Bandwidth = Bandwidth.Fixed(fit.Smoothing!.Bandwidth) };
        Close.Relative(fit.Criterion!.Value, atBandwidth.On(Data, Formula).Criterion!.Value, 1e-10);
        Close.Relative(fit.Criterion.Value, at.On(Data, Formula).Criterion!.Value, 1e-3);
    }

    [Fact]
    public void CrossValidationGivesTheJointMinimumWithAWarning()
    {
        Sls joint = new() { Bandwidth = Bandwidth.CrossValidated };
        FitResult fit = joint.On(Data, Formula);
        Close.Within(-1.8861, fit["x2"].Estimate, 1e-4);
        Close.Within(0.2015, fit.Error("x2"), 1e-4);
        Assert.Contains("joint_bandwidth", fit.WarningCodes);

        Table repeated = Data.Rows(Enumerable.Range(0, 600).Select(row => row / 6));
        Assert.Contains("narrow_bandwidth", joint.On(repeated, Formula).WarningCodes);
    }

    [Fact]
    public void ACheckpointOfTheFormerRuleGivesThePresentAnswer()
    {
        using TempFolder folder = new();
        string stored = folder.Write("state", File.ReadAllBytes(Project.Fixture("checkpoint-v1-sls.bin")));
        FitResult resumed = new Sls { Weights = "w", Checkpoint = stored }.On(Data, "y ~ x1 + x2");
        Fits.Agree(new Sls { Weights = "w" }.On(Data, "y ~ x1 + x2"), resumed, 1e-12);
    }

    [Fact]
    public void ARowsGainIsTheSlopeOfTheCriterionInItsWeightAsANeighbor()
    {
        const double Width = 1;
        const double Step = 1e-5;
        var model = (IndexModel)Model.Index("y", "x1 + a*x2", [("a", -2)]);
        using Run run = new(new Sls { Weights = "w" }, Data, model, Fits.Token);
        double[] weights = run.Weights!;
        SlsSample sample = SlsSample.Of(model.IndexOn(run), run.Table.Column("y"), weights, weights);
        double[] index = sample.Index.Values(Vector.Build.Dense(model.Start));

        double HalfLoss(int row, double factor)
        {
            double[] inner = weights.Copy();
            inner[row] *= factor;
            SlsCriterion criterion = new(run, sample with { Inner = inner }, Kernel.Gaussian, Width);
            double[] errors = criterion.Regress(index, Width, []).Errors;
            return errors.Times(weights).Dot(errors) / 2;
        }

        double[] gains = new SlsCriterion(run, sample, Kernel.Gaussian, Width).Gains(index, Width);
        for (int row = 0; row < 10; row++)
        {
            double fall = (HalfLoss(row, 1 - Step) - HalfLoss(row, 1 + Step)) / (2 * Step);
            Close.Within(fall, gains[row], 1e-3 * Columns.RootMeanSquare(gains));
        }
    }

    private static double Share(FitResult fit) =>
        fit.Smoothing!.Bandwidth[0] / fit.RowValues().Column("index").StandardDeviation();
}
