using System.Text.Json.Nodes;

namespace GpuEstim.Tests.Engines;

/// <summary>The CUDA path, on a driver that runs our PTX on the processor.</summary>
[Trait("Speed", "Slow")]
public sealed class StandInTests
{
    [Fact]
    public void EveryCardIsListed()
    {
        JsonArray devices = StandIn.Run(["devices", "--json"], ("DEVICES", "2")).Json["devices"]!.AsArray();

        IEnumerable<JsonNode?> cards = devices.Where(device => (bool)device!["gpu"]!);
        Assert.Equal(["cuda:0", "cuda:1"], cards.Select(card => (string)card!["id"]!).Take(2));
    }
}
