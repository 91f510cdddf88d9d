using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>Q(θ) = Σ_i T_i f(P_i(θ)) for the dual maxima P, with its exact gradient and Hessian.</summary>
internal sealed class LocalCriterion(
    BoundModel model,
    LocalProblems problems,
    Discrepancy discrepancy,
    Precision precision
) : ICriterion
{
    private const int MostColumnsAtOnce = 64;

    private Point? _last;

    public bool IsSmooth => true;

    public Resolution Resolution => Resolution.Of(precision);

    private double[] Kept => problems.Neighborhoods.Kept;

    /// <summary>The local solutions at θ.</summary>
    public LocalSolution Solution(Vector theta) => At(theta).Solution;

    public Evaluation[] Evaluate(IReadOnlyList<Trial> trials) =>
        [
            .. trials.Select(trial =>
            {
                if (!(Columns.SumOfSquares(model.Moments(trial.Theta)) < 1e250))
                    return Evaluation.Undefined(model.ParameterCount);
                Point point = At(trial.Theta);
                Vector gradient = trial.NeedsGradient
                    ? Columns.Project(model.Jacobian(trial.Theta), Pull(point))
                    : Vector.Build.Dense(model.ParameterCount);
                return new Evaluation(discrepancy.Total(point.Solution.Value, Kept), gradient, 1);
            }),
        ];

    /// <summary>
    /// With A_i = Σ_j w_ij (ρ′G_j + ρ″g_j λ'G_j) and C_i = −Σ_j w_ij ρ″g_j g_j', the Hessian of P_i is
    /// A'C⁻¹A + Σ_j w_ij (ρ″G_j'λλ'G_j + ρ′λ'∂²g_j). The second part is summed over i first, so its cost does not grow with p.
    /// </summary>
    public Matrix Curvature(Trial trial)
    {
        Point point = At(trial.Theta);
        if (point.Hessian is not null)
            return point.Hessian;
        (double[][] g, LocalSolution solution, int q) = (point.Moments, point.Solution, model.MomentCount);
        double[][] jacobian = model.Jacobian(trial.Theta),
            lambda = solution.Lambda;
        double[] share = Share(point);

        // At γ = −1 with one moment, ρ′ + ρ″λg is −ρ″ itself wherever ρ is the logarithm.
        bool merged = problems.Divergence.Gamma == -1 && q == 1 && solution.Continued.All(size => size == 0);
        double[][] squares = RowMatrices.Outer(g),
            bent = problems.TiltedSums(
                solution,
                g,
                merged ? [.. squares, .. jacobian] : squares,
                bend: true,
                transposed: false
            );
        double[][] cross = merged
            ? bent[1..]
            : problems.TiltedSums(solution, g, jacobian, bend: false, transposed: false);
        Matrix hessian = Matrix.Build.Dense(model.ParameterCount, model.ParameterCount);
        if (!discrepancy.IsIdentity)
        {
            double[][] slopes = Columns.RowDots(cross, lambda);
            hessian += Columns.Cross(
                slopes,
                slopes.Times(
                    Columns.Of(model.Rows, i =>
                        Kept[i] * discrepancy.At(solution.Value[i]).Bend / (solution.Mass[i] * solution.Mass[i])
                    )
                )
            );
        }

        if (!merged)
            SubtractBend(cross, point, jacobian);
        hessian += Columns.Cross(cross, new RowMatrices(bent[..squares.Length]).Inverse().Apply(cross).Times(share), q);
        RowMatrices pulled = new(
            problems.TiltedSums(solution, g, RowMatrices.Outer(lambda).Times(share), bend: true, transposed: true)
        );
        hessian -= Columns.Cross(jacobian, pulled.Apply(jacobian), q);
        return point.Hessian = model.IsLinear ? hessian : hessian + model.SecondDerivatives(trial.Theta, Pull(point));
    }

    private void SubtractBend(double[][] cross, Point point, double[][] jacobian)
    {
        int q = model.MomentCount;
        for (int first = 0; first < jacobian.Length; first += MostColumnsAtOnce / q)
        {
            int slots = Math.Min(MostColumnsAtOnce / q, jacobian.Length - first);
            double[][] products =
            [
                .. Enumerable
                    .Range(first, slots)
                    .SelectMany(slot => jacobian.Field(slot / q, q).Times(point.Moments[slot % q])),
            ];
            double[][] terms = Columns.RowDots(
                problems.TiltedSums(point.Solution, point.Moments, products, bend: true, transposed: false),
                point.Solution.Lambda
            );
            for (int k = 0; k < slots; k++)
                cross[first + k].Add(-1, terms[k]);
        }
    }

    // T_i f′(P_i) / Σ_j K_ij.
    private double[] Share(Point point) =>
        Columns.Of(model.Rows, i => Kept[i] * discrepancy.At(point.Solution.Value[i]).Slope / point.Solution.Mass[i]);

    // ∂Q/∂g_j.
    private double[][] Pull(Point point) =>
        point.Pull ??= problems.TiltedSums(
            point.Solution,
            point.Moments,
            point.Solution.Lambda.Times(Share(point)),
            bend: false,
            transposed: true
        );

    private Point At(Vector theta)
    {
        if (_last?.Theta.Equals(theta) != true)
        {
            double[][] g = model.Moments(theta);
            _last = new(theta, g, problems.Solve(g));
        }

        return _last;
    }

    private sealed record Point(Vector Theta, double[][] Moments, LocalSolution Solution)
    {
        public double[][]? Pull { get; set; }

        public Matrix? Hessian { get; set; }
    }
}
