namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>The columns that one variable stands for: here one column of numbers, and in a subclass several.</summary>
internal class Expansion(Variable variable)
{
    public Variable Variable => variable;

    public virtual int Count => 1;

    /// <summary>What the table settles, such as the levels, then holds for any other table.</summary>
    public static Expansion Of(Variable variable, Table table)
    {
        if (variable.Degree > 0)
            return new Polynomial(variable, table);
        return HasLevels(variable, table) ? new Coding(variable, table) : new Expansion(variable);
    }

    /// <summary>Text that was meant as numbers has none: it is read as numbers, which says what is wrong.</summary>
    public static bool HasLevels(Variable variable, Table table) =>
        variable.IsFactor || variable.BareColumn is { } name && table[name] is { Levels: not null, Fault: null };

    public virtual string NameOf(int place) => variable.Label;

    /// <summary>The numbers from which <see cref="ColumnOf"/> makes each column.</summary>
    public virtual double[] Read(Table table) => Design.Numbers(variable, table);

    public virtual double[] ColumnOf(double[] values, int place) => values;
}
