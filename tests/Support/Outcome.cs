using System.Text.Json.Nodes;

namespace GpuEstim.Tests.Support;

/// <summary>What a command printed, and its exit status.</summary>
internal sealed record Outcome(int Status, string Output, string Error)
{
    /// <summary>The result, which a fit that did not converge has too.</summary>
    public JsonNode Json
    {
        get
        {
            if (Status is not (0 or 3))
                throw new InvalidOperationException($"Exit {Status}: {Error}");
            return JsonNode.Parse(Output)!;
        }
    }
}
