using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>Evaluates some outputs of a <see cref="Graph"/> for every row, a cache-sized block at a time.</summary>
internal sealed class Tape(Graph graph, int[] outputs)
{
    private const int BlockRows = 256;

    private readonly int[] _steps = graph.Needed(outputs);

    /// <summary>One operation on numbers. A missing operand gives a missing result, unless logic settles it, as in R.</summary>
    public static double Apply(Operation operation, double a, double b, double c) =>
        operation switch
        {
            Operation.Add => a + b,
            Operation.Multiply => a * b,
            Operation.Divide => a / b,
            Operation.Power => Math.Pow(a, b),
            Operation.Negate => -a,
            Operation.Log => Math.Log(a),
            Operation.Exp => Math.Exp(a),
            Operation.Sqrt => Math.Sqrt(a),
            Operation.Abs => Math.Abs(a),
            Operation.Sin => Math.Sin(a),
            Operation.Cos => Math.Cos(a),
            Operation.Tanh => Math.Tanh(a),
            Operation.Atan => Math.Atan(a),
            Operation.NormalCdf => Distributions.NormalTail(-a),
            Operation.NormalDensity => Distributions.NormalDensity(a),
            Operation.Logistic => 1 / (1 + Math.Exp(-a)),
            Operation.Min => Math.Min(a, b),
            Operation.Max => Math.Max(a, b),
            Operation.Floor => Math.Floor(a),
            Operation.And when a == 0 || b == 0 => 0,
            Operation.Or when Math.Abs(a) > 0 || Math.Abs(b) > 0 => 1,
            Operation.IfElse => double.IsNaN(a) ? a
            : a != 0 ? b
            : c,
            _ when double.IsNaN(a) || double.IsNaN(b) => double.NaN,
            Operation.Sign => Math.Sign(a),
            Operation.Less => a < b ? 1 : 0,
            Operation.LessOrEqual => a <= b ? 1 : 0,
            Operation.Equal => a == b ? 1 : 0,
            Operation.Not => a == 0 ? 1 : 0,
            _ => operation == Operation.And ? 1 : 0,
        };

    public double[][] Run(IReadOnlyList<double> parameters)
    {
        int rows = graph.Rows,
            block = Math.Min(rows, BlockRows);
        double[][] results = Array.ConvertAll(outputs, _ => GC.AllocateUninitializedArray<double>(rows)),
            values = new double[graph.Nodes.Count][];
        foreach (int step in _steps)
        {
            Node node = graph.Nodes[step];
            values[step] = Columns.Constant(
                block,
                node.Operation == Operation.Parameter ? parameters[(int)node.Value] : node.Value
            );
        }

        for (int first = 0; first < rows; first += block)
        {
            int count = Math.Min(block, rows - first);
            foreach (int step in _steps)
            {
                Node node = graph.Nodes[step];
                if (node.Operation == Operation.Column)
                    Array.Copy(graph.Data[(int)node.Value], first, values[step], 0, count);
                else if (node.A >= 0)
                    Step(
                        node.Operation,
                        values[node.A],
                        values[node.B < 0 ? node.A : node.B],
                        values[node.C < 0 ? node.A : node.C],
                        values[step].AsSpan(0, count)
                    );
            }

            for (int k = 0; k < outputs.Length; k++)
                Array.Copy(values[outputs[k]], 0, results[k], first, count);
        }

        return results;
    }

    private static void Step(Operation operation, double[] a, double[] b, double[] c, Span<double> result)
    {
        for (int i = 0; i < result.Length; i++)
            result[i] =
                operation == Operation.Add ? a[i] + b[i]
                : operation == Operation.Multiply ? a[i] * b[i]
                : Apply(operation, a[i], b[i], c[i]);
    }
}
