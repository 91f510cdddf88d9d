namespace GpuEstim.Messages;

/// <summary>
/// Declares a property to be an option. Front ends find it by this mark, and read its value by the property's type.
/// </summary>
/// <param name="name">With hyphens between words, as the command line has it after "--". It never changes.</param>
/// <param name="usage">How a value is written, such as "a=1,b=2"; null for a switch, or to list an enum.</param>
/// <param name="help">One or two sentences. Other options are named as in a <see cref="Phrase"/>.</param>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class OptionAttribute(string name, string? usage, string help) : Attribute
{
    public string Name => name;

    public string? Usage => usage;

    public string Help => help;
}
