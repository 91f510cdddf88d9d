using GpuEstim.Estimators.Models.Expressions;

namespace GpuEstim.Estimators.Models.Formulas;

/// <summary>Decides whether a Stata column with value labels is a factor or a number.</summary>
internal static class LabelledNumbers
{
    /// <summary>The table in which such a column is a number, if the terms do arithmetic on it anywhere.</summary>
    /// <param name="terms">The right-hand side.</param>
    /// <param name="table">The rows.</param>
    /// <param name="notes">Is told what each column was taken as.</param>
    public static Table Settle(Term[] terms, Table table, List<Phrase> notes)
    {
        Variable[] variables = [.. terms.SelectMany(term => term.Variables)];
        foreach (Column column in table.Columns.Where(column => column.LevelNumbers is not null))
        {
            Uses uses = new(column, table);
            Array.ForEach(variables, uses.Add);

            // Where nothing is left open, factor(age) and age == "old" keep the labels that they need.
            if (uses.InArithmetic && (uses.Alone || !uses.ByLabels))
            {
                table = table.With(new(column.Name, column.Numbers()));
                notes.Add(
                    $"'{column.Name}' has value labels, but the formula does arithmetic on it, "
                        + $"so it is a number. For its levels, write factor({Scanner.Quote(column.Name)})."
                );
            }
            else if (uses.Alone)
            {
                notes.Add(
                    $"'{column.Name}' has value labels, so it is a factor. "
                        + $"For the numbers behind them, write as.numeric({Scanner.Quote(column.Name)})."
                );
            }
        }

        return table;
    }

    /// <summary>The ways in which a formula uses one column.</summary>
    private sealed class Uses(Column column, Table table)
    {
        public bool Alone { get; private set; }

        public bool InArithmetic { get; private set; }

        public bool ByLabels { get; private set; }

        public void Add(Variable variable)
        {
            if (!IsColumn(variable.Expression))
                variable.Expression.Parts().ForEach(AddOperands);
            else if (variable.IsFactor)
                ByLabels = true;
            else if (variable.Degree > 0)
                InArithmetic = true;
            else
                Alone = true;
        }

        private void AddOperands(Expression expression)
        {
            if (!expression.Operands.Any(IsColumn))
                return;
            if (expression is CallExpression { Operation: Operation.Equal or Operation.In })
                ByLabels = true;
            else
                InArithmetic = true;
        }

        private bool IsColumn(Expression expression) =>
            expression is NameExpression name && table[name.Name].Name == column.Name;
    }
}
