using GpuEstim.Estimators.Models.Expressions;
using GpuEstim.Estimators.Models.Formulas;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models;

/// <summary>A model tied to its rows: the moments g and their Jacobian G as columns (see <see cref="Columns"/>).</summary>
internal abstract class BoundModel(Table table)
{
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

    public bool IsSmooth { get; init; } = true;

    /// <summary>The left-hand side, for a formula.</summary>
    public Outcome? Outcome { get; init; }

    public abstract double[][] Moments(Vector theta);

    /// <summary>For moments that jump, a smoothed stand-in.</summary>
    public abstract double[][] Jacobian(Vector theta);

    /// <summary>The same model on some of its rows. Only a model that needs several starts is asked.</summary>
    public abstract BoundModel Select(int[] rows);

    /// <summary>For each parameter, about how far it must move to change the moments by their own size.</summary>
    public double[] NaturalScales(Vector theta)
    {
        double size = Columns.RootMeanSquare(Moments(theta));
        double[][] jacobian = Jacobian(theta);
        return Columns.Of(ParameterCount, k =>
            size / Columns.RootMeanSquare(jacobian.Field(k, MomentCount)) is var scale && double.IsNormal(scale)
                ? scale
                : Math.Max(1, Math.Abs(theta[k]))
        );
    }

    /// <summary>The Hessian of Σ_j weights_j'g_j(θ), by central differences of the Jacobian.</summary>
    public Matrix SecondDerivatives(Vector theta, double[][] weights)
    {
        Matrix hessian = Matrix.Build.Dense(ParameterCount, ParameterCount);
        double[] scales = IsLinear || !IsSmooth ? [] : NaturalScales(theta);
        for (int k = 0; k < scales.Length; k++)
        {
            if (Linear[k])
                continue;

            // A parameter with little effect has a huge natural scale, which could step out of its domain.
            double step = 1e-4 * Math.Min(scales[k], Math.Max(Math.Abs(theta[k]), 0.01 * scales[k]));
            hessian.SetColumn(
                k,
                (
                    Columns.Project(Jacobian(Moved(theta, k, step)), weights)
                    - Columns.Project(Jacobian(Moved(theta, k, -step)), weights)
                ) / (2 * step)
            );
        }

        return 0.5 * (hessian + hessian.Transpose());
    }

    /// <summary>Refuses a θ at which some row's moment or derivative is not finite.</summary>
    public void RequireFinite(Vector theta, bool derivatives)
    {
        (int row, string what) = Columns.FirstNonFinite(Moments(theta)) is >= 0 and int bad
            ? (bad, "The moment")
            : (derivatives ? Columns.FirstNonFinite(Jacobian(theta)) : -1, "A derivative of the moment");
        if (row >= 0)
        {
            throw new InputException(
                $"{what} is not finite on {table.Locate(row)} at {Describe(theta)}. "
                    + "Choose other parameter values, or look in that row for a log of zero, a division by zero or an overflow."
            );
        }
    }

    public string Describe(Vector theta) =>
        string.Join(", ", Names.Take(8).Select((name, k) => $"{name} = {Wording.Number(theta[k])}"))
        + (ParameterCount > 8 ? ", …" : "");

    public static Vector Moved(Vector theta, int parameter, double step)
    {
        Vector moved = theta.Clone();
        moved[parameter] += step;
        return moved;
    }

    /// <summary>The central difference of the moments along a direction, per unit of that direction.</summary>
    protected double[][] Difference(Vector theta, Vector direction, double step) =>
        [
            .. Moments(theta + step * direction)
                .Zip(Moments(theta - step * direction), (ahead, behind) =>
                    Columns.Of(Rows, i => (ahead[i] - behind[i]) / (2 * step))
                ),
        ];

    protected Vector Axis(int parameter) => Moved(Vector.Build.Dense(ParameterCount), parameter, 1);
}

/// <summary>The left-hand side of a formula as numbers.</summary>
/// <param name="Name">As typed.</param>
/// <param name="Values">One for each row.</param>
/// <param name="Note">How a text outcome was coded.</param>
internal sealed record Outcome(string Name, double[] Values, string? Note)
{
    public static Outcome Of(Variable variable, Table table) =>
        variable.Expression is NameExpression name && table[name.Name] is { Levels: { } levels } text
            ? text.Fault is null && levels.Length == 2 && text.LevelNumbers is not [1, 0]
                ? new(variable.Label, text.Values, $"{variable.Label} is 1 for '{levels[1]}' and 0 for '{levels[0]}'.")
                : text.LevelNumbers is not null
                    ? new(
                        variable.Label,
                        text.Numbers(),
                        $"{variable.Label} has value labels, and the numbers behind them were used."
                    )
                    : throw new InputException(
                        text.Fault
                            ?? new(
                                "invalid_data",
                                $"The outcome '{variable.Label}' is text with {levels.Length} level{(levels.Length == 1 ? "" : "s")}. "
                                    + $"It must be numeric or have two levels; for one level against the rest, write I({variable.Label} == \"{levels[^1]}\")."
                            )
                    )
            : new(variable.Label, Design.Numbers(variable, table), null);
}
