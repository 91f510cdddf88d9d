using GpuEstim.Cli.Output;
using GpuEstim.Cli.Worker.Wire;

namespace GpuEstim.Cli.Worker.Requests;

/// <summary>
/// A moment function that lives in R or Python. It is evaluated on all the rows of the user's data, and a column of row
/// numbers tells which of them a fit or its pilot wants.
/// </summary>
internal sealed class ClientFunction(Exchange exchange, int rows)
{
    /// <summary>The name makes the model read E[g(theta, data) | z] = 0.</summary>
    public const string RowColumn = "theta, data";

    private readonly Lock _asking = new();
    private string[] _names = [];

    public static Table WithRowNumbers(Table table)
    {
        double[] numbers = new double[table.RowCount];
        for (int row = 0; row < numbers.Length; row++)
            numbers[row] = row;
        return new([.. table.Columns, new(RowColumn, numbers)], table.RowCount, table.SourceNames);
    }

    /// <summary>Evaluates the function once, to learn how many moments it gives.</summary>
    public int CountMoments(string[] names, double[] start)
    {
        Require.That(rows > 0, "too_few_rows", $"The data have no rows. Give some.");
        _names = names;
        return Evaluate("moments", start).Length / rows;
    }

    public void Moments(ReadOnlySpan<double> theta, IReadOnlyList<double[]> columns, IReadOnlyList<double[]> result) =>
        Fill("moments", theta.ToArray(), columns[0], result);

    public void Jacobian(ReadOnlySpan<double> theta, IReadOnlyList<double[]> columns, IReadOnlyList<double[]> result) =>
        Fill("jacobian", theta.ToArray(), columns[0], result);

    private void Fill(string what, double[] theta, double[] rowNumbers, IReadOnlyList<double[]> result)
    {
        double[] values = Evaluate(what, theta);
        if (values.Length != (long)rows * result.Count)
            throw WrongWidth(what, values.Length / rows, result.Count);

        for (int column = 0; column < result.Count; column++)
        {
            ReadOnlySpan<double> allRows = values.AsSpan(column * rows, rows);
            double[] wanted = result[column];
            for (int i = 0; i < wanted.Length; i++)
                wanted[i] = allRows[(int)rowNumbers[i]];
        }
    }

    private double[] Evaluate(string what, double[] theta)
    {
        Frame question = Frame.Of("evaluate");
        question.Header["what"] = what;
        question.Header["names"] = JsonParts.Texts(_names);
        question.Attach(theta);

        Payload answer;
        lock (_asking)
            answer = exchange.Ask(question).BufferAt(0);
        if (answer.Length % ((long)rows * sizeof(double)) != 0)
            throw ProtocolException.BadRequest($"The {what} are not columns of {rows} doubles.");
        return answer.Doubles;
    }

    private static InputException WrongWidth(string what, int given, int wanted)
    {
        string found = $"gave {Wording.Count(given, "value")} for each row";
        if (what == "moments")
            return new(
                "invalid_model",
                $"The moment function {found}, and at first gave {wanted}. Keep to one number."
            );
        return new("invalid_model", $"The Jacobian {found}. Give {wanted}: one for each moment and parameter.");
    }
}
