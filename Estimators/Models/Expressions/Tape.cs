using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Models.Expressions;

/// <summary>Evaluates some outputs of a <see cref="Graph"/> for every row, a cache-sized block at a time.</summary>
internal sealed class Tape(Graph graph, int[] outputs)
{
    private const int BlockRows = 256;

    private readonly int[] _steps = graph.Needed(outputs);

    /// <summary>One operation. A missing operand gives a missing result, unless logic settles it, as in R.</summary>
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
            Operation.Sinh => Math.Sinh(a),
            Operation.Cosh => Math.Cosh(a),
            Operation.Tanh => Math.Tanh(a),
            Operation.Asin => Math.Asin(a),
            Operation.Atan => Math.Atan(a),
            Operation.Asinh => Math.Asinh(a),
            Operation.NormalCdf => Distributions.NormalTail(-a),
            Operation.NormalDensity => Distributions.NormalDensity(a),
            Operation.Logistic => 1 / (1 + Math.Exp(-a)),
            Operation.Min => Math.Min(a, b),
            Operation.Max => Math.Max(a, b),
            Operation.Floor => Math.Floor(a),
            Operation.Round => Math.Round(a, MidpointRounding.ToEven),
            Operation.Truncate => Math.Truncate(a),
            Operation.Remainder => a - b * Math.Floor(a / b),
            Operation.IsMissing => double.IsNaN(a) ? 1 : 0,
            Operation.And when a == 0 || b == 0 => 0,
            Operation.Or when Math.Abs(a) > 0 || Math.Abs(b) > 0 => 1,
            Operation.IfElse when double.IsNaN(a) => a,
            Operation.IfElse => a != 0 ? b : c,
            _ when double.IsNaN(a) || double.IsNaN(b) => double.NaN,
            Operation.Sign => Math.Sign(a),
            Operation.Less => a < b ? 1 : 0,
            Operation.LessOrEqual => a <= b ? 1 : 0,
            Operation.Equal => a == b ? 1 : 0,
            Operation.Not => a == 0 ? 1 : 0,
            Operation.And => 1,
            Operation.Or => 0,
            _ => throw new ArgumentOutOfRangeException(nameof(operation)),
        };

    public double[][] Run(IReadOnlyList<double> parameters)
    {
        int rows = graph.Rows;
        int block = Math.Min(rows, BlockRows);
        double[][] results = Array.ConvertAll(outputs, _ => GC.AllocateUninitializedArray<double>(rows));

        // Constants and parameters keep what they are filled with here.
        double[][] values = new double[graph.Nodes.Count][];
        foreach (int step in _steps)
        {
            Node node = graph.Nodes[step];
            double value = node.Operation == Operation.Parameter ? parameters[(int)node.Value] : node.Value;
            values[step] = Columns.Constant(block, value);
        }

        for (int first = 0; first < rows; first += block)
        {
            int count = Math.Min(block, rows - first);
            foreach (int step in _steps)
            {
                Node node = graph.Nodes[step];
                if (node.Operation == Operation.Column)
                    Array.Copy(graph.Data[(int)node.Value], first, values[step], 0, count);
                else if (node.A != Node.None)
                    Step(node, values, values[step].AsSpan(0, count));
            }

            for (int k = 0; k < outputs.Length; k++)
                Array.Copy(values[outputs[k]], 0, results[k], first, count);
        }

        return results;
    }

    private static void Step(Node node, double[][] values, Span<double> result)
    {
        Operation operation = node.Operation;
        double[] a = values[node.A];
        double[] b = node.B == Node.None ? a : values[node.B];
        double[] c = node.C == Node.None ? a : values[node.C];

        // Most steps are sums and products, which are spared the call.
        for (int i = 0; i < result.Length; i++)
        {
            if (operation == Operation.Add)
                result[i] = a[i] + b[i];
            else if (operation == Operation.Multiply)
                result[i] = a[i] * b[i];
            else
                result[i] = Apply(operation, a[i], b[i], c[i]);
        }
    }
}
