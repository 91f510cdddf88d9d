namespace GpuEstim.Cli.Options;

/// <summary>What follows a command's name.</summary>
/// <param name="Operands">The words that belong to no option.</param>
/// <param name="Settings">The options that were given.</param>
internal sealed record Arguments(string[] Operands, List<Setting> Settings)
{
    /// <summary>Null if the option was not given.</summary>
    public Setting? this[Flag flag] => Named(flag.Name);

    public Setting? Named(string name) => Settings.Find(setting => setting.Flag.Name == name);

    public bool Has(Flag flag) => this[flag] is not null;

    /// <summary>The values of an option that may be repeated.</summary>
    public string[] All(Flag flag) => this[flag]?.Texts ?? [];

    /// <summary>Sets each property of a new record whose option was given.</summary>
    public void ApplyTo(object record)
    {
        foreach (Setting setting in Settings)
        {
            if (setting.Flag.Declaration is { } option && option.Property.DeclaringType!.IsInstanceOfType(record))
                OptionReader.Set(record, option, setting);
        }
    }
}
