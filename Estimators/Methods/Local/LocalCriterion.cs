using GpuEstim.Engine.Layout;
using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Smoothing;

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

    public LocalProblems Problems => problems;

    /// <summary>f.</summary>
    public Discrepancy Discrepancy => discrepancy;

    public bool IsSmooth => true;

    public Resolution Resolution => Resolution.Of(precision);

    private double[] Kept => problems.Neighborhoods.Kept;

    public static LocalCriterion Of(BoundModel model, Neighborhoods neighborhoods, Member member, Precision precision)
    {
        Discrepancy discrepancy = new(member.Gamma, member.Form == LocalForm.Md, model.Rows);
        return new(model, new(neighborhoods, member.Gamma), discrepancy, precision);
    }

    /// <summary>The local solutions at θ.</summary>
    public LocalSolution Solution(Vector theta) => At(theta).Solution;

    public Evaluation[] Evaluate(IReadOnlyList<Trial> trials) => [.. trials.Select(Evaluate)];

    /// <summary>
    /// With A_i = Σ_j w_ij (ρ′G_j + ρ″g_j λ'G_j) and C_i = −Σ_j w_ij ρ″g_j g_j', the Hessian of P_i is
    /// A'C⁻¹A + Σ_j w_ij (ρ″G_j'λλ'G_j + ρ′λ'∂²g_j). The second part is summed over i first, so its cost does not
    /// grow with p.
    /// </summary>
    public Matrix Curvature(Trial trial)
    {
        Point point = At(trial.Theta);
        if (point.Hessian is not null)
            return point.Hessian;

        double[][] jacobian = model.Jacobian(trial.Theta);
        Matrix hessian = ThroughMultipliers(point, jacobian) - AtFixedMultipliers(point, jacobian);
        if (!model.IsLinear)
            hessian += model.SecondDerivatives(trial.Theta, Pull(point));
        point.Hessian = hessian;
        return hessian;
    }

    private Evaluation Evaluate(Trial trial)
    {
        if (!QuadraticCriterion.CanSquare(model.Moments(trial.Theta)))
            return Evaluation.Undefined(model.ParameterCount);

        Point point = At(trial.Theta);
        Vector gradient = trial.NeedsGradient
            ? Columns.Project(model.Jacobian(trial.Theta), Pull(point))
            : Vector.Build.Dense(model.ParameterCount);
        return new(discrepancy.Total(point.Solution.Value, Kept), gradient, Unit: 1);
    }

    // Σ_i T_i (f″ ∇P ∇P' + f′ A'C⁻¹A).
    private Matrix ThroughMultipliers(Point point, double[][] jacobian)
    {
        LocalSolution solution = point.Solution;
        double[][] g = point.Moments;
        double[][] squares = RowMatrices.Outer(g);
        Matrix hessian = Matrix.Build.Dense(model.ParameterCount, model.ParameterCount);
        double[][] a;
        double[][] c;

        int crossings = jacobian.Length * (g.Length - 1) / 2;
        if (IsLogarithm(solution) && crossings <= MostColumnsAtOnce)
        {
            (a, c) = InOnePass(point, squares, jacobian);
        }
        else
        {
            c = problems.TiltedSums(solution, g, squares, bend: true, transposed: false);
            a = problems.TiltedSums(solution, g, jacobian, bend: false, transposed: false);
            if (!discrepancy.IsIdentity)
                hessian += OfDiscrepancy(solution, Columns.RowDots(a, solution.Lambda));
            SubtractBend(a, point, jacobian);
        }

        double[][] solved = new RowMatrices(c).Inverse().Apply(a);
        return hessian + Columns.Cross(a, solved.Times(Share(point)), g.Length);
    }

    // Where ρ is the logarithm, ρ′ = −ρ″(1 + λ'g). So element s of A is the sum, weighted by −ρ″ as C is, of
    // G_s + Σ_t λ_t (g_t G_s − g_s G_t). The bracket is zero for t = s, and changes sign when they swap.
    private (double[][] A, double[][] C) InOnePass(Point point, double[][] squares, double[][] jacobian)
    {
        double[][] g = point.Moments;
        List<(int Field, int S, int T)> brackets = [];
        List<double[]> columns = [.. squares, .. jacobian];
        for (int field = 0; field < jacobian.Length; field += g.Length)
        {
            for (int s = 1; s < g.Length; s++)
            {
                for (int t = 0; t < s; t++)
                {
                    brackets.Add((field, s, t));
                    columns.Add(g[t].Times(jacobian[field + s]).Add(-1, g[s].Times(jacobian[field + t])));
                }
            }
        }

        double[][] sums = problems.TiltedSums(point.Solution, g, [.. columns], bend: true, transposed: false);
        int firstBracket = squares.Length + jacobian.Length;
        double[][] a = sums[squares.Length..firstBracket];
        double[][] lambda = point.Solution.Lambda;
        for (int k = 0; k < brackets.Count; k++)
        {
            (int field, int s, int t) = brackets[k];
            a[field + s].Add(1, lambda[t].Times(sums[firstBracket + k]));
            a[field + t].Add(-1, lambda[s].Times(sums[firstBracket + k]));
        }

        return (a, sums[..squares.Length]);
    }

    // Σ_i T_i f″ ∇P_i ∇P_i', from the slopes before they are divided by Σ_j K_ij.
    private Matrix OfDiscrepancy(LocalSolution solution, double[][] slopes)
    {
        double[] bends = Columns.Of(Kept.Length, i =>
            Kept[i] * discrepancy.At(solution.Value[i]).Bend / (solution.Mass[i] * solution.Mass[i])
        );
        return Columns.Cross(slopes, slopes.Times(bends));
    }

    // −Σ_j G_j' (Σ_i T_i f′ w_ij ρ″ λ_i λ_i') G_j.
    private Matrix AtFixedMultipliers(Point point, double[][] jacobian)
    {
        RowMatrices pulled = new(point.Stiffness ?? BendSums(point, StiffnessTerms(point, Share(point))));
        return Columns.Cross(jacobian, pulled.Apply(jacobian), model.MomentCount);
    }

    // Adds the term in ρ″ to A. Each of its columns takes q sums, so they are done some at a time.
    private void SubtractBend(double[][] a, Point point, double[][] jacobian)
    {
        int q = model.MomentCount;
        int slotsAtOnce = MostColumnsAtOnce / q;
        for (int first = 0; first < jacobian.Length; first += slotsAtOnce)
        {
            int slots = Math.Min(slotsAtOnce, jacobian.Length - first);
            List<double[]> products = [];
            for (int slot = first; slot < first + slots; slot++)
                products.AddRange(jacobian.Field(slot / q, q).Times(point.Moments[slot % q]));

            double[][] sums = problems.TiltedSums(
                point.Solution,
                point.Moments,
                [.. products],
                bend: true,
                transposed: false
            );
            double[][] terms = Columns.RowDots(sums, point.Solution.Lambda);
            for (int k = 0; k < slots; k++)
                a[first + k].Add(-1, terms[k]);
        }
    }

    // T_i f′(P_i) / Σ_j K_ij.
    private double[] Share(Point point) =>
        Columns.Of(Kept.Length, i => Kept[i] * discrepancy.At(point.Solution.Value[i]).Slope / point.Solution.Mass[i]);

    // ∂Q/∂g_j.
    private double[][] Pull(Point point) => point.Pull ??= FindPull(point);

    private double[][] FindPull(Point point)
    {
        double[] share = Share(point);
        double[][] shares = point.Solution.Lambda.Times(share);
        bool visitsPairs = problems.Neighborhoods.Smoothing.Values.Length > 1;
        if (!visitsPairs || model.MomentCount > 1 || !IsLogarithm(point.Solution))
            return problems.TiltedSums(point.Solution, point.Moments, shares, bend: false, transposed: true);

        // ρ′ = −ρ″(1 + λg), so one pass gives this and half of the curvature. A second column costs little.
        double[][] sums = BendSums(point, [shares[0], .. StiffnessTerms(point, share)]);
        point.Stiffness = [sums[1]];
        return [sums[0].Add(1, sums[1].Times(point.Moments[0]))];
    }

    // T_i f′ λ_i λ_i' / Σ_j K_ij.
    private static double[][] StiffnessTerms(Point point, double[] share) =>
        RowMatrices.Outer(point.Solution.Lambda).Times(share);

    // −Σ_i K_ij ρ″ v_i, for each row j.
    private double[][] BendSums(Point point, double[][] columns) =>
        problems.TiltedSums(point.Solution, point.Moments, columns, bend: true, transposed: true);

    // Whether ρ is the logarithm at every pair, with no continuation.
    private bool IsLogarithm(LocalSolution solution) =>
        problems.Divergence.Gamma == -1 && Array.TrueForAll(solution.Continued, size => size == 0);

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

        /// <summary>∂²Q/∂g_j² at fixed multipliers, negated, if the gradient's pass gave it.</summary>
        public double[][]? Stiffness { get; set; }

        public Matrix? Hessian { get; set; }
    }
}
