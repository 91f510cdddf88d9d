using System.Text.Json.Nodes;
using GpuEstim.Cli.Commands;
using GpuEstim.Cli.Options;
using GpuEstim.Cli.Worker.Options;
using GpuEstim.Cli.Worker.Wire;
using GpuEstim.Estimators.Api;

namespace GpuEstim.Cli.Worker.Requests;

/// <summary>The method, options and model that a request states, checked as far as that needs no data.</summary>
internal sealed class StatedFit
{
    private readonly ModelInputs _inputs;
    private readonly JsonObject? _function;

    public StatedFit(JsonObject header, Language language)
    {
        DeclaredMethod method = MethodNamed(header.Text("method"));
        Arguments given = new ArgumentReader(method, language).Read(header.Object("options"));
        Estimator = FitJob.ReadEstimator(method, given, wantsFigures: header.Truth("figures"));
        _inputs = new() { Formula = header.OptionalText("formula") };
        given.ApplyTo(_inputs);
        _function = header["function"] is null ? null : header.Object("function");

        Estimator.Validate();
        CheckCriterionAlone(given);
        if (_function is not null)
            CheckFunction(method);
    }

    public Estimator Estimator { get; }

    public bool HasFunction => _function is not null;

    /// <summary>The model, unless it is a function.</summary>
    public Model Model() => _inputs.ToModel(Estimator);

    /// <summary>The model whose moments the client computes.</summary>
    public Model Model(ClientFunction function)
    {
        List<(string Name, double Value)> start = ModelInputs.Parameters(Estimator);
        int count = function.CountMoments([.. start.Select(p => p.Name)], [.. start.Select(p => p.Value)]);
        return OfFunction(function.Moments, count, _function!.Truth("jacobian") ? function.Jacobian : null);
    }

    /// <summary>Those of some names that may be columns in use.</summary>
    public string[] ColumnsAmong(string[] names)
    {
        // The columns do not depend on what a function computes.
        Model model = HasFunction ? OfFunction((_, _, _) => { }, count: 1, jacobian: null) : Model();
        HashSet<string> wanted = new(Estimator.ColumnsFor(model), StringComparer.OrdinalIgnoreCase);
        return [.. names.Where(wanted.Contains).Distinct()];
    }

    private static DeclaredMethod MethodNamed(string name) =>
        Array.Find(OptionTable.Methods, method => method.Name == name)
        ?? throw ProtocolException.BadRequest($"There is no method '{name}'.");

    private Model OfFunction(MomentFunction moments, int count, MomentFunction? jacobian) =>
        GpuEstim.Model.FromDelegate(
            moments,
            count,
            [ClientFunction.RowColumn],
            _inputs.Given,
            ModelInputs.Parameters(Estimator),
            jacobian,
            _function!.Truth("smooth", otherwise: true)
        );

    private void CheckCriterionAlone(Arguments given)
    {
        if (Estimator is not PointEstimator { At: not null })
            return;
        Require.That(
            !Estimator.WantsFigures && given.Named("--level") is null,
            "option_conflict",
            $"[[At]] gives the criterion alone, with no figure and no [[Level]]. For those, leave out [[At]]."
        );
    }

    private void CheckFunction(DeclaredMethod method)
    {
        Require.That(
            !method.FitsAnIndex,
            "not_applicable",
            $"[[Sls]] fits an index, not moments. Give a formula, or the outcome and [[Model.Index]]."
        );
        Require.That(
            _inputs is { Formula: null, Controls: null, Absorb.Count: 0, Moments.Count: 0 },
            "option_conflict",
            $"A moment function is the whole model. Leave out [[Model.Moments]], [[Controls]] and [[Absorb]]."
        );
        Require.That(
            Estimator.Checkpoint is null,
            "option_conflict",
            $"A checkpoint cannot tell whether a moment function or its data have changed. Leave out [[Checkpoint]], "
                + $"or write the moments as expressions in [[Model.Moments]]."
        );
    }
}
