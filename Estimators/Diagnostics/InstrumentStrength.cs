using GpuEstim.Estimators.Controls;
using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Diagnostics;

/// <summary>How much the excluded instruments explain of the regressors, and whether that is too little.</summary>
/// <param name="Linear">first_stage_f, without bends.</param>
/// <param name="LinearWithBends">The same with them.</param>
/// <param name="Kernel">kernel_f. Null where there are too many observations to rank.</param>
/// <param name="IsWeakInAnyShape">kernel_f is below the threshold, and so is one of the other two.</param>
internal sealed record InstrumentStrength(
    Diagnostic Linear,
    Diagnostic LinearWithBends,
    Diagnostic? Kernel,
    bool IsWeakInAnyShape
)
{
    /// <summary>The usual rule of thumb, from Staiger and Stock (1997).</summary>
    public const double Threshold = 10;

    // The leading bias of two-stage least squares grows with the number of instruments less two.
    private const int FewestThatOverfit = 3;

    // Where rows stand for more observations than this, the instruments are not copied to rank them.
    private const int MostCopies = 5_000_000;

    public bool IsWeakForTsls => Linear.Statistic < Threshold;

    public Diagnostic[] Diagnostics => Kernel is null ? [Linear] : [Linear, Kernel];

    /// <param name="run">The run.</param>
    /// <param name="model">A model with at least as many instruments as regressors.</param>
    /// <param name="dependence">The fit's. If it has no K, that of the model with bends is used.</param>
    public static InstrumentStrength Of(Run run, LinearModel model, Dependence dependence)
    {
        run.Stage("checking the instruments");
        string[] names = model.Design.Regressors.Names;
        double[] plain = FirstStage.F(model.Plain, dependence);
        Diagnostic linear = Weakest("first_stage_f", plain, names);
        if (run.Frequencies is not null && run.Observations > MostCopies)
            return new(linear, linear, null, linear.Statistic < Threshold);

        ReducedModel bent = model.Bent;
        int parameters = dependence.Parameters ?? bent.ParameterCount(dependence);
        double[] withBends = bent == model.Plain ? plain : FirstStage.F(bent, dependence);
        double[] kernel = new double[names.Length];
        if (parameters < dependence.Observations)
            kernel = KernelStage.F(run, bent, model.Kernel, dependence.Counting(parameters));

        return new(
            linear,
            Weakest("first_stage_f", withBends, names),
            Weakest("kernel_f", kernel, names),
            IsWeakInAnyShape: Math.Min(plain.Min(), withBends.Min()) < Threshold && kernel.Min() < Threshold
        );
    }

    /// <summary>Warns if the instruments are too weak for a method.</summary>
    /// <param name="warnings">Takes the warning.</param>
    /// <param name="linearOnly">The method is judged by the linear first stage alone.</param>
    /// <param name="advice">What follows for the result, if not the usual.</param>
    public void Warn(IWarnings warnings, bool linearOnly, Phrase? advice = null)
    {
        if (!(linearOnly ? IsWeakForTsls : IsWeakInAnyShape))
            return;

        advice ??=
            $"Do not rely on these estimates or their standard errors. [[WeakIv]] gives tests and confidence "
            + $"sets that remain valid.";
        string whose = Linear.Regressor is { } name ? $" for '{name}'" : "";
        warnings.Warn("weak_instruments", $"The instruments are weak{whose}: {Figures(linearOnly)}. {advice}");
    }

    /// <summary>
    /// Warns of instruments that are strong together and weak one by one. kernel_f grows with their number, and so
    /// does the bias of a first stage that has seen the row's own error.
    /// </summary>
    public void WarnOfMany(IWarnings warnings, int instruments)
    {
        bool isThin = IsWeakForTsls && Kernel?.Statistic / instruments < Threshold;
        if (IsWeakInAnyShape || instruments < FewestThatOverfit || !isThin)
            return;

        warnings.Warn(
            "many_instruments",
            $"The {instruments} instruments are weak one by one: the first-stage F is {Linear.Statistic:F1}. "
                + $"The fit is then biased towards least squares, as two-stage least squares is, and its intervals "
                + $"can miss. Combine them into fewer, such as a leave-one-out mean, or use [[WeakIv]]."
        );
    }

    private static Diagnostic Weakest(string name, double[] statistics, string[] regressors)
    {
        int weakest = Array.IndexOf(statistics, statistics.Min());
        return new(name, statistics[weakest]) { Regressor = regressors.Length > 1 ? regressors[weakest] : null };
    }

    private Phrase Figures(bool linearOnly)
    {
        Phrase linear = $"the first-stage F is {Linear.Statistic:F1}";
        if (linearOnly || Kernel is null)
            return $"{linear}, below {Threshold}";
        if (!IsWeakForTsls)
            linear = $"{linear}, but {LinearWithBends.Statistic:F1} once curvature in the controls is allowed for,";
        return $"{linear} and the kernel F is {Kernel.Statistic:F1}, both below {Threshold}";
    }
}
