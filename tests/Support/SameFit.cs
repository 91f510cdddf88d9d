using System.Text.Json.Nodes;

namespace GpuEstim.Tests.Support;

/// <summary>Compares two results of the command line, from different devices.</summary>
internal static class SameFit
{
    /// <summary>The criteria, estimates, standard errors and statistics agree, relative to 1 or their size.</summary>
    public static void Within(JsonNode expected, JsonNode found, double tolerance)
    {
        double[] wanted = Numbers(expected);
        double[] given = Numbers(found);
        Assert.NotEmpty(wanted);
        Assert.Equal(wanted.Length, given.Length);
        for (int k = 0; k < wanted.Length; k++)
            Close.Within(wanted[k], given[k], tolerance * Math.Max(1, Math.Abs(wanted[k])));
    }

    private static double[] Numbers(JsonNode result)
    {
        List<JsonNode?> numbers = [result["criterion"]];
        foreach (JsonNode? coefficient in result["coefficients"]!.AsArray())
            numbers.AddRange(coefficient!["estimate"], coefficient["std_error"], coefficient["ci_low"]);
        foreach (JsonNode? test in result["tests"]!.AsArray())
            numbers.Add(test!["statistic"]);
        return numbers.OfType<JsonNode>().Select(number => (double)number).ToArray();
    }
}
