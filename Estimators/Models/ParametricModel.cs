using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim.Estimators.Models;

/// <summary>A model whose parameters the user names, each with a start.</summary>
internal abstract class ParametricModel : Model
{
    protected ParametricModel((string Name, double Value)[] start)
    {
        Parameters = Array.ConvertAll(start, parameter => parameter.Name);
        Start = Array.ConvertAll(start, parameter => parameter.Value);
        Require.That(
            start.Length > 0,
            "missing_option",
            $"The model has no parameters. Name them with their starting values in [[Start...]]."
        );

        HashSet<string> seen = [];
        foreach ((string name, double value) in start)
        {
            Require.That(seen.Add(name), "invalid_value", $"The parameter '{name}' is given twice. Give each once.");
            Require.That(
                double.IsFinite(value),
                "invalid_value",
                $"The start of '{name}' is not a finite number. Give one."
            );
        }
    }

    public double[] Start { get; }

    protected string[] Parameters { get; }

    protected static void CheckCount(int moments) =>
        Require.That(
            moments is >= 1 and <= Limits.Moments,
            "invalid_model",
            $"The model has {moments} moments. Give from 1 to {Limits.Moments}."
        );

    protected void CheckNames(Table table, IEnumerable<Expression> expressions)
    {
        string[] used = [.. expressions.SelectMany(PreparedColumns.SourcesOf).Distinct()];
        foreach (string name in used.Except(Parameters))
        {
            if (Spelling.Match(name, table.SourceNames) is not null)
                continue;
            string suggestion = Spelling.Suggest(name, [.. table.SourceNames, .. Parameters]);
            throw new InputException(
                "unknown_column",
                $"'{Spelling.Shorten(name)}' is neither a column nor a parameter. {suggestion} "
                    + $"If it is a parameter, add it to [[Start]]."
            );
        }

        string? unused = Parameters.Except(used).FirstOrDefault();
        Require.That(
            unused is null,
            "unknown_parameter",
            $"The parameter '{unused}' appears in no expression. Remove it from [[Start]], or check its spelling."
        );

        string? both = Parameters.Intersect(table.SourceNames).FirstOrDefault();
        Require.That(
            both is null,
            "invalid_model",
            $"'{both}' is both a column and a parameter. Give the parameter another name."
        );
    }
}
