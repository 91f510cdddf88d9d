using GpuEstim.Estimators.Inference;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Running;

namespace GpuEstim.Estimators.Methods.WeakIv;

/// <summary>A model as the tests see it: one parameter of interest, and what is to be done about the others.</summary>
internal abstract class Subject
{
    /// <summary>The parameter of interest.</summary>
    public abstract string Name { get; }

    /// <summary>Its bounds.</summary>
    public abstract Interval Limits { get; }

    /// <summary>The variables on which neighbours are found.</summary>
    public abstract Conditioning Given { get; }

    public abstract Dependence Dependence { get; }

    /// <summary>The moment for the linear tests; null unless it is linear in every parameter.</summary>
    public abstract LinearMoment? Linear { get; }

    /// <summary>
    /// The instruments of the linear tests, free of any absorbed effects. Controls may be among them.
    /// </summary>
    public abstract double[][] Instruments { get; }

    public static Subject Of(Run run, GpuEstim.WeakIv settings, Model model)
    {
        if (model is FormulaModel { HasControls: true } formula)
            return new ControlledSubject(run, settings, formula);
        return new StatedSubject(run, settings, model);
    }

    /// <summary>The Jun–Pinkse test, and then any N-test.</summary>
    public abstract List<PointTest> TestsWith(Neighbors neighbors);

    /// <summary>Refuses a value at which the moment cannot be computed.</summary>
    public virtual void RequireFinite(double value) { }

    /// <summary>Adds what a result tells of the model.</summary>
    public abstract WeakIvResult Describe(WeakIvResult result);

    /// <summary>Adds the strength of the instruments, and the messages that follow from it.</summary>
    public abstract WeakIvResult Diagnose(WeakIvResult result);

    protected static InputException WhichParameter(string example, Phrase more) =>
        new(
            "missing_option",
            $"Say which parameter to test, with [[Null...]] or as in [[Parameter = \"{example}\"]].{more}"
        );
}
