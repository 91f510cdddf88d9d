using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using GpuEstim.Cli.Worker.Options;
using GpuEstim.Estimators.Api;
using static GpuEstim.Cli.Output.JsonParts;

namespace GpuEstim.Cli.Worker.Requests;

/// <summary>What the worker tells of itself: its methods with their options, and the machine's devices.</summary>
internal static class Descriptions
{
    public static JsonArray Methods(Language language) => Each(OptionTable.Methods, method => Method(method, language));

    public static JsonArray Devices() => Each(DeviceInfo.List(), Device);

    private static JsonObject Method(DeclaredMethod method, Language language) =>
        new()
        {
            ["name"] = method.Name,
            ["summary"] = method.Summary,
            ["options"] = Each(Argument.Of(method), argument => Option(argument, language)),
        };

    private static JsonObject Option(Argument argument, Language language) =>
        new()
        {
            ["name"] = argument.Name,
            ["kind"] = Wording.Name(argument.Kind),
            ["choices"] = Texts(argument.Choices()),
            ["usage"] = language.Usage(argument),
            ["help"] = Help(argument, language),
        };

    // The command's help may name a value by its usage, as in h^TAU, and speaks of repeating a flag.
    private static string Help(Argument argument, Language language)
    {
        string help = language.Word(Phrase.Parse(argument.Flag.Help));
        if (argument is { Kind: OptionKind.Number, Flag.Usage: { } placeholder })
            help = Regex.Replace(help, $@"\b{Regex.Escape(placeholder)}\b", argument.Flag.Shown);
        return help.Replace("Repeat for more", "Give several for more", StringComparison.Ordinal);
    }

    private static JsonObject Device(DeviceInfo device) =>
        new()
        {
            ["id"] = device.Id,
            ["name"] = device.Name,
            ["is_gpu"] = device.IsGpu,
            ["has_doubles"] = device.HasDoubles,
            ["memory"] = device.Memory,
        };
}
