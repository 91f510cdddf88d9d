using System.Text.Json;
using System.Text.Json.Nodes;
using GpuEstim.Cli.Options;
using GpuEstim.Cli.Worker.Wire;
using GpuEstim.Estimators.Api;

namespace GpuEstim.Cli.Worker.Options;

/// <summary>Turns a request's options into the command line's settings, so that one reader serves both.</summary>
internal sealed class ArgumentReader(DeclaredMethod method, Language language)
{
    public Arguments Read(JsonObject options)
    {
        List<Setting> settings = [];
        foreach ((string name, JsonNode? value) in options)
        {
            if (value is null)
                continue;

            Argument argument = Named(name);
            if (value is JsonArray { Count: 0 } or JsonObject { Count: 0 })
                continue;

            // A switch is off by being absent.
            bool isSwitch = argument.Flag.Usage is null;
            if (!isSwitch || value.GetValueKind() != JsonValueKind.False)
                settings.Add(new(argument.Flag with { Usage = language.Usage(argument) }, TextsOf(argument, value)));
        }

        return new([], settings);
    }

    private Argument Named(string name)
    {
        Argument[] own = Argument.Of(method);
        if (Array.Find(own, argument => argument.Name == name) is { } found)
            return found;

        bool HasIt(DeclaredMethod other) => Array.Exists(Argument.Of(other), argument => argument.Name == name);
        string owners = string.Join(
            ", ",
            OptionTable.Methods.Where(HasIt).Select(other => language.Function(other.Name))
        );
        Require.That(
            owners == "",
            "not_applicable",
            $"`{name}` does not apply to {language.Function(method.Name)}. It belongs to: {owners}."
        );

        string suggestion = Spelling.Suggest(name, Array.ConvertAll(own, argument => argument.Name));
        throw new InputException("syntax_error", $"There is no option `{Spelling.Shorten(name)}`. {suggestion}");
    }

    private string[] TextsOf(Argument argument, JsonNode value)
    {
        bool takesObject = argument.Kind is OptionKind.Values or OptionKind.Bounds;
        if (takesObject && value is JsonObject entries)
            return [.. entries.Select(entry => $"`{entry.Key}`={EntryOf(argument, entry.Value)}")];

        string[] items = Array.ConvertAll(Fields.Items(value), item => TextOf(argument, item));
        if (argument.Kind == OptionKind.Texts || items.Length == 1)
            return items;
        if (argument.Kind is OptionKind.Names or OptionKind.Numbers)
            return [string.Join(',', items)];
        throw Unusable(argument);
    }

    private string EntryOf(Argument argument, JsonNode? value)
    {
        if (argument.Kind == OptionKind.Values)
            return TextOf(argument, value);
        if (value is not JsonArray { Count: 2 } ends)
            throw Unusable(argument);

        string End(JsonNode? end) => end is null ? "" : TextOf(argument, end);
        return $"{End(ends[0])}:{End(ends[1])}";
    }

    private string TextOf(Argument argument, JsonNode? item)
    {
        bool isLogical = argument.Kind == OptionKind.Logical;
        bool isSwitch = argument.Flag.Usage is null;
        bool takesWords = argument.Kind is OptionKind.Text or OptionKind.Names or OptionKind.Texts;
        return item?.GetValueKind() switch
        {
            JsonValueKind.True when isLogical => "on",
            JsonValueKind.False when isLogical => "off",
            JsonValueKind.Number when !isLogical && !takesWords => Column.Format(item.GetValue<double>()),
            JsonValueKind.String when !isSwitch => item.GetValue<string>(),
            _ => throw Unusable(argument),
        };
    }

    private InputException Unusable(Argument argument)
    {
        string wanted = argument.Kind switch
        {
            OptionKind.Logical =>
                $"{language.Literal(argument.Kind, "on")} or {language.Literal(argument.Kind, "off")}",
            OptionKind.Integer => "one whole number",
            OptionKind.Number => "one number",
            OptionKind.Numbers => "numbers",
            OptionKind.Choice => $"one of {string.Join(", ", argument.Choices())}",
            OptionKind.Text => "one text, such as the name of a column",
            OptionKind.Names or OptionKind.Texts => "texts, such as the names of columns",
            _ => $"names with their values, as in {language.Usage(argument)}",
        };
        return new("invalid_value", $"{argument.Flag.Shown} cannot use that value. It takes {wanted}.");
    }
}
