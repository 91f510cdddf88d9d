using System.Text.Json;
using System.Text.Json.Nodes;

namespace GpuEstim.Cli.Worker.Wire;

/// <summary>Reads the fields of a header. A null counts as absent, and a single item as a list.</summary>
internal static class Fields
{
    public static string Text(this JsonNode json, string name) => json.OptionalText(name) ?? throw Lacks(name);

    public static string? OptionalText(this JsonNode json, string name) =>
        json[name] is { } field ? TextOf(field, name) : null;

    public static double Number(this JsonNode json, string name) => json.OptionalNumber(name) ?? throw Lacks(name);

    public static double? OptionalNumber(this JsonNode json, string name)
    {
        if (json[name] is not { } field)
            return null;
        if (field.GetValueKind() != JsonValueKind.Number)
            throw IsNot("a number", name);
        return field.GetValue<double>();
    }

    public static int Count(this JsonNode json, string name)
    {
        double number = json.Number(name);
        if (!double.IsInteger(number) || number is < 0 or > int.MaxValue)
            throw IsNot("a whole number", name);
        return (int)number;
    }

    public static bool Truth(this JsonNode json, string name, bool otherwise = false) =>
        json[name]?.GetValueKind() switch
        {
            null => otherwise,
            JsonValueKind.True => true,
            JsonValueKind.False => false,
            _ => throw IsNot("true or false", name),
        };

    public static string[] Texts(this JsonNode json, string name) =>
        Array.ConvertAll(Items(json[name]), item => TextOf(item, name));

    /// <summary>R writes an empty object as an empty list, so that is taken too.</summary>
    public static JsonObject Object(this JsonNode json, string name) =>
        json[name] switch
        {
            JsonObject inner => inner,
            null or JsonArray { Count: 0 } => [],
            _ => throw IsNot("an object", name),
        };

    public static JsonObject[] Objects(this JsonNode json, string name) =>
        Array.ConvertAll(Items(json[name]), item => item as JsonObject ?? throw IsNot("a list of objects", name));

    public static JsonNode?[] Items(JsonNode? field) =>
        field switch
        {
            null => [],
            JsonArray list => [.. list],
            _ => [field],
        };

    private static string TextOf(JsonNode? field, string name)
    {
        if (field?.GetValueKind() != JsonValueKind.String)
            throw IsNot("text", name);
        return field.GetValue<string>();
    }

    private static ProtocolException Lacks(string name) =>
        ProtocolException.BadRequest($"The request has no field '{name}'.");

    private static ProtocolException IsNot(string wanted, string name) =>
        ProtocolException.BadRequest($"The request's field '{name}' is not {wanted}.");
}
