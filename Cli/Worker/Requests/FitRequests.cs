using System.Diagnostics;
using System.Text.Json.Nodes;
using GpuEstim.Cli.Commands;
using GpuEstim.Cli.Output;
using GpuEstim.Cli.Worker.Options;
using GpuEstim.Cli.Worker.Wire;
using GpuEstim.Estimators.Figures;
using static GpuEstim.Cli.Output.JsonParts;

namespace GpuEstim.Cli.Worker.Requests;

/// <summary>Answers the requests that involve data: columns, fit and predict.</summary>
internal sealed class FitRequests(Language language)
{
    private const int MostKept = 4;

    // The newest is last.
    private readonly List<KeptFit> _kept = [];

    public void Columns(JsonObject request, Frame answer) =>
        answer.Header["columns"] = Texts(new StatedFit(request, language).ColumnsAmong(request.Texts("names")));

    public void Fit(Exchange exchange, Frame answer)
    {
        Stopwatch clock = Stopwatch.StartNew();
        StatedFit stated = new(exchange.Request.Header, language);
        Table table = WireTable.Read(exchange.Request);
        double readSeconds = clock.Elapsed.TotalSeconds;

        FitResult fit = Run(stated, table, exchange);
        Report report = new(fit, readSeconds, clock.Elapsed.TotalSeconds) { Word = language.Word };
        answer.Header["json"] = JsonReport.Write(report);
        answer.Header["summary"] = TextReport.Write(report);
        answer.Header["row_values"] = Each(fit.RowValues().Columns, column => RowValue(column, answer));
        if (fit is IndexFit { Predictor: not null } index)
            answer.Header["handle"] = Keep(index);
        if (stated.Estimator.WantsFigures)
            answer.Header["figures"] = Each(fit.Figures(), Panel);
    }

    public void Predict(Frame request, Frame answer)
    {
        string handle = request.Header.Text("handle");
        if (_kept.Find(kept => kept.Handle == handle)?.Fit is not { } fit)
            throw new ProtocolException("unknown_fit", "This worker does not hold that fit. Fit it again.");

        Table table = WireTable.Read(request);
        double[] predictions = [.. fit.Predict(table).Select(value => value ?? double.NaN)];
        Message[] warnings = fit.Predictor!.RangeWarning(table) is { } warning ? [warning] : [];
        answer.Header["predictions"] = answer.Attach(predictions);
        answer.Header["warnings"] = Each(warnings, message => language.Word(message.Text));
        answer.Header["warning_codes"] = Each(warnings, message => message.Code);
    }

    private FitResult Run(StatedFit stated, Table table, Exchange exchange)
    {
        Estimator estimator = stated.Estimator with { Progress = new ProgressRelay(exchange, language) };
        if (!stated.HasFunction)
            return FitJob.Fit(estimator, table, stated.Model(), exchange.Token);

        Model model = stated.Model(new ClientFunction(exchange, table.RowCount));
        return FitJob.Fit(estimator, ClientFunction.WithRowNumbers(table), model, exchange.Token);
    }

    // No two workers give one handle, so a saved result cannot meet another's fit.
    private string Keep(IndexFit fit)
    {
        if (_kept.Count == MostKept)
            _kept.RemoveAt(0);
        _kept.Add(new(Guid.NewGuid().ToString(), fit));
        return _kept[^1].Handle;
    }

    private static JsonObject RowValue(Column column, Frame answer) =>
        new() { ["name"] = column.Name, ["buffer"] = answer.Attach(column.Values) };

    private static JsonObject Panel(Figure figure) =>
        new()
        {
            ["title"] = figure.Title,
            ["x_label"] = figure.XLabel,
            ["y_label"] = figure.YLabel,
            ["layers"] = Each(figure.Layers, LayerOf),
        };

    private static JsonObject LayerOf(Layer layer) =>
        new()
        {
            ["mark"] = Wording.Name(layer.Mark),
            ["label"] = layer.Label,
            ["x"] = NumberList(layer.X),
            ["y"] = NumberList(layer.Y),
            ["upper"] = NumberList(layer.Upper ?? []),
        };

    private sealed record KeptFit(string Handle, IndexFit Fit);
}
