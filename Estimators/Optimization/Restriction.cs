using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim.Estimators.Optimization;

/// <summary>Restrictions R(θ) = 0, with their Jacobian.</summary>
internal sealed record Restriction(string Text, Func<Vector, Vector> Values, Func<Vector, Matrix> Jacobian)
{
    /// <summary>Reads equations such as "a*b=1, c=0" in the names of the coefficients.</summary>
    public static Restriction Parse(string text, string[] names)
    {
        Graph graph = new(null, names);
        int[] equations = ReadEquations(text, names, graph);
        Tape values = new(graph, equations);
        Tape slopes = new(graph, graph.Differentiate(equations));
        return new(
            text,
            theta => Vector.Build.Dense(Run(values, theta)),
            theta => Matrix.Build.Dense(equations.Length, names.Length, Run(slopes, theta))
        );
    }

    public static Restriction Fixing(int parameter, double value) =>
        new(
            "",
            theta => Vector.Build.Dense([theta[parameter] - value]),
            theta => Matrix.Build.Dense(1, theta.Count, (_, k) => k == parameter ? 1 : 0)
        );

    // The graph's node for each equation's left side less its right.
    private static int[] ReadEquations(string text, string[] names, Graph graph)
    {
        Scanner scanner = new(text, "restriction");
        ExpressionParser parser = new(scanner, names);
        List<int> equations = [];
        do
        {
            int start = scanner.Position;
            Expression left = parser.Sum();
            if (!scanner.Accept("=="))
                scanner.Expect("=", $"expected = here, as in {names[^1]}=0. Write coefficients as they are printed");
            Expression right = parser.Sum();
            int equation = graph.Bind(ExpressionParser.Difference(left, right));
            if (!graph.UsesParameters(equation))
                throw scanner.Error($"this restriction names no coefficient. Add one", start);
            equations.Add(equation);
        } while (scanner.Accept(","));
        scanner.ExpectEnd("expected a comma between restrictions here");
        return [.. equations];
    }

    private static double[] Run(Tape tape, Vector theta) =>
        Array.ConvertAll(tape.Run(theta.AsArray()), column => column[0]);
}
