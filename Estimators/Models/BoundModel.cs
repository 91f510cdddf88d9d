using GpuEstim.Estimators.Api;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models;

/// <summary>A model tied to its rows: the moments g and their Jacobian G, as <see cref="Columns"/>.</summary>
internal abstract class BoundModel(Table table)
{
    private const int MostDescribed = 8;

    public Table Table => table;

    public int Rows => table.RowCount;

    public int ParameterCount => Names.Length;

    public required string[] Names { get; init; }

    public required int MomentCount { get; init; }

    public required Vector Start { get; set; }

    public required Conditioning Given { get; init; }

    /// <summary>For each parameter, whether its derivative depends on the conditioning variables alone.</summary>
    public required bool[] Exogenous { get; init; }

    /// <summary>For each parameter, whether its derivative is the same at every θ.</summary>
    public required bool[] Linear { get; init; }

    public bool IsLinear => Array.TrueForAll(Linear, linear => linear);

    public FitSize Size =>
        new()
        {
            Rows = Rows,
            Parameters = ParameterCount,
            Moments = MomentCount,
            Variables = Given.Values.Length,
            IsLinear = IsLinear,
            IsSmooth = IsSmooth,
        };

    public bool IsSmooth { get; init; } = true;

    /// <summary>The left-hand side, for a formula.</summary>
    public Outcome? Outcome { get; init; }

    public abstract double[][] Moments(Vector theta);

    /// <summary>For moments that jump, a smoothed stand-in.</summary>
    public abstract double[][] Jacobian(Vector theta);

    /// <summary>The same model on some of its rows. Only a model that needs several starts is asked.</summary>
    public abstract BoundModel Select(int[] rows);

    /// <summary>Whether a formula's regressor joins the linear instruments. "- 1" keeps the intercept out.</summary>
    public bool IsOwnInstrument(int parameter) =>
        Exogenous[parameter] && (Given.HasIntercept || Names[parameter] != Formulas.Design.Intercept);

    /// <summary>For each parameter, about how far it must move to change the moments by their own size.</summary>
    public double[] NaturalScales(Vector theta)
    {
        double size = Columns.RootMeanSquare(Moments(theta));
        double[][] jacobian = Jacobian(theta);
        double[] scales = new double[ParameterCount];
        for (int k = 0; k < scales.Length; k++)
        {
            double scale = size / Columns.RootMeanSquare(jacobian.Field(k, MomentCount));
            scales[k] = double.IsNormal(scale) ? scale : Math.Max(1, Math.Abs(theta[k]));
        }

        return scales;
    }

    /// <summary>The Hessian of Σ_j weights_j'g_j(θ), by central differences of the Jacobian.</summary>
    public Matrix SecondDerivatives(Vector theta, double[][] weights)
    {
        const double RelativeStep = 1e-4;
        const double LeastShareOfScale = 0.01;
        Matrix hessian = Matrix.Build.Dense(ParameterCount, ParameterCount);
        if (IsLinear || !IsSmooth)
            return hessian;

        double[] scales = NaturalScales(theta);
        for (int k = 0; k < scales.Length; k++)
        {
            if (Linear[k])
                continue;

            // A parameter with little effect has a huge natural scale, which could step out of its domain.
            double size = Math.Max(Math.Abs(theta[k]), LeastShareOfScale * scales[k]);
            double step = RelativeStep * Math.Min(scales[k], size);
            Vector ahead = Columns.Project(Jacobian(Moved(theta, k, step)), weights);
            Vector behind = Columns.Project(Jacobian(Moved(theta, k, -step)), weights);
            hessian.SetColumn(k, (ahead - behind) / (2 * step));
        }

        return 0.5 * (hessian + hessian.Transpose());
    }

    /// <summary>Refuses a θ at which some row's moment or derivative is not finite.</summary>
    public void RequireFinite(Vector theta, bool derivatives)
    {
        RequireFinite("The moment", Moments(theta), theta);
        if (derivatives)
            RequireFinite("A derivative of the moment", Jacobian(theta), theta);
    }

    public string Describe(Vector theta)
    {
        IEnumerable<string> values = Names.Select((name, k) => $"{name} = {Wording.Number(theta[k])}");
        string rest = ParameterCount > MostDescribed ? ", …" : "";
        return string.Join(", ", values.Take(MostDescribed)) + rest;
    }

    public static Vector Moved(Vector theta, int parameter, double step)
    {
        Vector moved = theta.Clone();
        moved[parameter] += step;
        return moved;
    }

    /// <summary>The central difference of the moments along a direction, per unit of that direction.</summary>
    protected double[][] Difference(Vector theta, Vector direction, double step)
    {
        double[][] ahead = Moments(theta + step * direction);
        double[][] behind = Moments(theta - step * direction);
        double[][] slopes = new double[ahead.Length][];
        for (int a = 0; a < slopes.Length; a++)
            slopes[a] = Columns.Of(Rows, i => (ahead[a][i] - behind[a][i]) / (2 * step));
        return slopes;
    }

    protected Vector Axis(int parameter) => Moved(Vector.Build.Dense(ParameterCount), parameter, 1);

    private void RequireFinite(string what, double[][] values, Vector theta)
    {
        int row = Columns.FirstNonFinite(values);
        if (row < 0)
            return;
        throw new InputException(
            "not_finite",
            $"{what} is not finite on {table.Locate(row)} at {Describe(theta)}. Choose other parameter values, "
                + $"or look in that row for a log of zero, a division by zero or an overflow."
        );
    }
}
