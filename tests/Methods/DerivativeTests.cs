using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Methods.Local;
using GpuEstim.Estimators.Methods.Sls;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Running;
using GpuEstim.Estimators.Smoothing;
using MathNet.Numerics.LinearAlgebra;

namespace GpuEstim.Tests.Methods;

/// <summary>Every criterion's gradient and Hessian against central differences.</summary>
public class DerivativeTests
{
    private static readonly Model TwoMoments = Model.Moments(
        ["y - a - b*x1", "(y - a - b*x1)^2 - exp(c + b*x2/4)"],
        ["x1", "x2"],
        [("a", 1.1), ("b", 1.9), ("c", 0.4)]
    );
    private static readonly Model OneMoment = Model.Moments(
        ["y - exp(a) - b*x1"],
        ["x1", "x2"],
        [("a", 0.1), ("b", 1.9)]
    );

    public static MatrixTheoryData<double, bool, int> Members => new([-2, -1, -0.5, 0, 1, 1.5], [true, false], [1, 2]);

    [Theory]
    [MemberData(nameof(Members))]
    public void LocalCriteria(double gamma, bool minimumDistance, int moments)
    {
        (Run run, BoundModel model, Neighborhoods neighborhoods) = Open(moments == 1 ? OneMoment : TwoMoments);
        using (run)
        {
            LocalCriterion criterion = new(
                model,
                new(neighborhoods, gamma),
                new(gamma, minimumDistance, model.Rows),
                Precision.Double
            );
            Check(criterion, model.Start, criterion.Curvature(new(model.Start)));
        }
    }

    [Theory]
    [InlineData(-1, 1), InlineData(-1, 2), InlineData(0, 2), InlineData(1, 2)]
    public void LocalCriteriaOnAnchors(double gamma, int moments)
    {
        Model source = moments == 1 ? OneMoment : TwoMoments;
        (Run run, BoundModel model, Neighborhoods neighborhoods) = Open(source, anchors: 23);
        using (run)
        {
            Discrepancy discrepancy = new(gamma, true, model.Rows);
            LocalCriterion criterion = new(model, new(neighborhoods, gamma), discrepancy, Precision.Double);
            Check(criterion, model.Start, criterion.Curvature(new(model.Start)));
        }
    }

    [Theory, InlineData(false), InlineData(true)]
    public void QuadraticCriteriaOnAnchors(bool localMean)
    {
        (Run run, BoundModel model, Neighborhoods neighborhoods) = Open(TwoMoments, anchors: 23, Kernel.Gaussian);
        using (run)
        {
            RowMatrices variances = new(neighborhoods.Means(RowMatrices.Outer(model.Moments(model.Start))));
            Weighting weighting = localMean
                ? new LocalMeanWeighting(neighborhoods, 2, variances.Inverse())
                : new KernelWeighting(neighborhoods, 2);
            QuadraticCriterion criterion = new(model, weighting, Precision.Double);
            Check(criterion, model.Start, criterion.Hessian(model.Start));
        }
    }

    [Theory]
    [InlineData("kernel")]
    [InlineData("local mean")]
    [InlineData("indicator")]
    public void QuadraticCriteria(string kind)
    {
        (Run run, BoundModel model, Neighborhoods neighborhoods) = Open(TwoMoments);
        using (run)
        {
            RowMatrices variances = new(neighborhoods.Means(RowMatrices.Outer(model.Moments(model.Start))));
            Weighting weighting = kind switch
            {
                "kernel" => new KernelWeighting(neighborhoods, 2, variances.InverseRoot()),
                "local mean" => new LocalMeanWeighting(neighborhoods, 2, variances.Inverse()),
                _ => new IndicatorWeighting(neighborhoods.Smoother, 2),
            };
            QuadraticCriterion criterion = new(model, weighting, Precision.Double);
            Check(criterion, model.Start, criterion.Hessian(model.Start));
        }
    }

    [Theory]
    [InlineData(Kernel.Gaussian, null)]
    [InlineData(Kernel.Gaussian, 0.5)]
    [InlineData(Kernel.Logistic, null)]
    [InlineData(Kernel.Biweight, 3.0)]
    public void IndexCriterion(Kernel kernel, double? bandwidth)
    {
        var model = (IndexModel)
            Model.Index("y", "x1 + a*x2 + exp(b*x3) + c*x4 + d*x4^2", [("a", -2), ("b", 0.3), ("c", 1), ("d", 0.1)]);
        using Run run = new(new Sls { Weights = "w" }, Project.Data("single_index"), model, Fits.Token);
        double[] weights = run.Table.Column("w");
        SlsCriterion criterion = new(
            run,
            SlsSample.Of(model.IndexOn(run), run.Table.Column("y"), weights, weights),
            kernel,
            bandwidth
        );

        // A bandwidth that is not given is searched for too, by its logarithm.
        double[] theta = bandwidth is null ? [.. model.Start, -1.5] : [.. model.Start];
        Check(criterion, Vector.Build.Dense(theta), null);
    }

    private static (Run, BoundModel, Neighborhoods) Open(
        Model source,
        int? anchors = null,
        Kernel kernel = Kernel.Biweight
    )
    {
        Run run = new(new Sel(), Project.Data("mean_variance").Rows(Enumerable.Range(0, 150)), source, Fits.Token);
        BoundModel model = source.Bind(run.Table, []);
        KernelSpace smoothing = KernelSpace.Of(model.Given, model.Rows, Scale.Rank, kernel).Times(0.7);
        if (anchors is { } count)
            return (run, model, Anchored(run, smoothing.Anchored(count)));
        return (run, model, new(smoothing, run.Smoother(smoothing), trim: 0.9));
    }

    private static Neighborhoods Anchored(Run run, KernelSpace space) => new(space, run.Smoother(space));

    private static void Check(ICriterion criterion, Vector theta, Matrix<double>? hessian)
    {
        const double Step = 1e-5;
        Evaluation At(Vector point) => criterion.Evaluate([new(point)])[0];

        List<double> slopes = [];
        List<double> bends = [];
        for (int k = 0; k < theta.Count; k++)
        {
            Evaluation ahead = At(BoundModel.Moved(theta, k, Step));
            Evaluation behind = At(BoundModel.Moved(theta, k, -Step));
            slopes.Add((ahead.Value - behind.Value) / (2 * Step));
            bends.AddRange((ahead.Gradient - behind.Gradient) / (2 * Step));
        }

        Close.All(slopes, At(theta).Gradient.ToArray(), 1e-6, "gradient");
        if (hessian is not null)
            Close.All(bends, hessian.ToColumnMajorArray(), 1e-5, "Hessian");
    }
}
