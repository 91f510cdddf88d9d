using GpuEstim.Estimators.Numerics;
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
        List<Underway> active = [];
        foreach (Search search in searches)
            active.Add(new(search, search.Steps(Curvature, criterion.Resolution).GetEnumerator()));
        while (true)
        {
            active.RemoveAll(underway => !underway.Steps.MoveNext());
            if (active.Count == 0)
                return [.. searches.Select(search => search.Result)];
            Answer(active);
        }
    }

    public Evaluation[] Evaluate(Trial[] trials)
    {
        int mostTrials = Math.Max(MostValuesAtOnce / run.Rows, 1);
        List<Evaluation> replies = [];
        foreach (Trial[] batch in trials.Chunk(mostTrials))
            replies.AddRange(EvaluateTogether(batch));
        return [.. replies];
    }

    public Matrix Curvature(Trial trial)
    {
        double[] Compute() => criterion.Curvature(trial).ToColumnMajorArray();
        double[] remembered = run.Journal.Remember(trial.Theta.AsArray(), Compute);

        // The matrix takes its array over, and the journal's must not change.
        return Matrix.Build.Dense(trial.Theta.Count, trial.Theta.Count, remembered.Copy());
    }

    // The journal holds each evaluation as its gradient, its value and its unit.
    private static double[] Pack(Evaluation[] replies)
    {
        List<double> numbers = [];
        foreach (Evaluation reply in replies)
        {
            numbers.AddRange(reply.Gradient.ToArray().AsSpan());
            numbers.Add(reply.Value);
            numbers.Add(reply.Unit);
        }

        return [.. numbers];
    }

    private static Evaluation[] Unpack(double[] numbers, int parameters)
    {
        int width = parameters + 2;
        Evaluation[] replies = new Evaluation[numbers.Length / width];
        for (int t = 0; t < replies.Length; t++)
        {
            double[] own = numbers[(t * width)..((t + 1) * width)];
            replies[t] = new(Value: own[^2], Gradient: Vector.Build.Dense(own[..^2]), Unit: own[^1]);
        }

        return replies;
    }

    // Evaluates what all the searches ask for at once, and hands each its share.
    private void Answer(List<Underway> active)
    {
        List<Trial> trials = [];
        foreach (Underway underway in active)
            trials.AddRange(underway.Steps.Current);
        Evaluation[] replies = Evaluate([.. trials]);

        int first = 0;
        foreach (Underway underway in active)
        {
            int end = first + underway.Steps.Current.Length;
            underway.Search.Replies = replies[first..end];
            first = end;
        }
    }

    private Evaluation[] EvaluateTogether(Trial[] batch)
    {
        run.CountEvaluations(batch.Length);
        List<double> points = [];
        foreach (Trial trial in batch)
            points.AddRange(trial.Theta.ToArray().AsSpan());
        double[] numbers = run.Journal.Remember(points.ToArray(), () => Pack(criterion.Evaluate(batch)));
        return Unpack(numbers, batch[0].Theta.Count);
    }

    private sealed record Underway(Search Search, IEnumerator<Trial[]> Steps);
}
