using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Optimization;

/// <summary>Runs searches in step, and passes every evaluation through the run's journal.</summary>
internal sealed class Minimizer(Run run, ICriterion criterion)
{
    // Trials evaluated together hold a few columns each.
    private const int MostValuesAtOnce = 1 << 22;

    public ICriterion Criterion => criterion;

    public Minimum From(Vector start, Constraints constraints, Matrix? curvature = null) =>
        Solve([Search.For(criterion, start, constraints, curvature)])[0];

    public Minimum[] Solve(IReadOnlyList<Search> searches)
    {
        List<(Search Search, IEnumerator<Trial[]> Steps)> active =
        [
            .. searches.Select(search => (search, search.Steps(Curvature, criterion.Resolution).GetEnumerator())),
        ];
        while (true)
        {
            active.RemoveAll(pair => !pair.Steps.MoveNext());
            if (active.Count == 0)
                return [.. searches.Select(search => search.Result)];
            Evaluation[] replies = Evaluate([.. active.SelectMany(pair => pair.Steps.Current)]);
            int next = 0;
            foreach ((Search search, IEnumerator<Trial[]> steps) in active)
                search.Replies = replies[next..(next += steps.Current.Length)];
        }
    }

    public Evaluation[] Evaluate(Trial[] trials) =>
        [
            .. trials
                .Chunk(Math.Max(MostValuesAtOnce / run.Rows, 1))
                .SelectMany(batch =>
                {
                    run.CountEvaluations(batch.Length);
                    int width = batch[0].Theta.Count + 2;
                    double[] numbers = run.Journal.Remember(Join(batch, trial => trial.Theta.ToArray()), () =>
                        Join(criterion.Evaluate(batch), reply => [.. reply.Gradient.ToArray(), reply.Value, reply.Unit])
                    );
                    return batch
                        .Select((_, t) => numbers[(t * width)..((t + 1) * width)])
                        .Select(own => new Evaluation(own[^2], Vector.Build.Dense(own[..^2]), own[^1]));
                }),
        ];

    public Matrix Curvature(Trial trial) =>
        Matrix.Build.Dense(
            trial.Theta.Count,
            trial.Theta.Count,
            [.. run.Journal.Remember(trial.Theta.AsArray(), () => criterion.Curvature(trial).ToColumnMajorArray())]
        );

    private static double[] Join<T>(T[] items, Func<T, double[]> numbersOf)
    {
        List<double> all = [];
        foreach (T item in items)
            all.AddRange(numbersOf(item).AsSpan());
        return [.. all];
    }
}
