using System.Text.Json.Nodes;
using GpuEstim.Cli.Worker.Options;
using GpuEstim.Cli.Worker.Requests;
using GpuEstim.Cli.Worker.Wire;

namespace GpuEstim.Cli.Worker;

/// <summary>Answers one client's requests. Each gets one final frame, whatever goes wrong.</summary>
/// <param name="watchParent">Is given the client's process id.</param>
internal sealed class Session(Action<int> watchParent)
{
    public const int Protocol = 1;

    private Language _language = Language.Python;

    // Null until the client has said hello.
    private FitRequests? _fits;

    public static string Version { get; } = typeof(Session).Assembly.GetName().Version!.ToString(fieldCount: 3);

    public void Serve(Exchange exchange)
    {
        Frame answer;
        try
        {
            exchange.Token.ThrowIfCancellationRequested();
            answer = Answer(exchange);
        }
        catch (Exception exception)
        {
            answer = exchange.Token.IsCancellationRequested ? Frame.Of("cancelled") : ErrorOf(exception);
        }

        exchange.Send(answer);
    }

    private Frame Answer(Exchange exchange)
    {
        Frame request = exchange.Request;
        Frame answer = Frame.Of("done");
        switch (request.Type)
        {
            case "hello":
                Greet(request.Header, answer);
                break;
            case string when _fits is null:
                throw ProtocolException.BadRequest("The first request must be hello.");
            case "describe":
                answer.Header["methods"] = Descriptions.Methods(_language);
                break;
            case "devices":
                answer.Header["devices"] = Descriptions.Devices();
                break;
            case "columns":
                _fits!.Columns(request.Header, answer);
                break;
            case "fit":
                _fits!.Fit(exchange, answer);
                break;
            case "predict":
                _fits!.Predict(request, answer);
                break;
            case "intervals":
                IntervalsRequest.Answer(request.Header, answer);
                break;
            case "table":
                TableRequest.Answer(request.Header, answer);
                break;
            default:
                throw ProtocolException.BadRequest($"There is no request '{request.Type}'.");
        }

        return answer;
    }

    private void Greet(JsonObject hello, Frame answer)
    {
        int protocol = hello.Count("protocol");
        string version = hello.Text("version");
        if (protocol != Protocol || version != Version)
        {
            throw new ProtocolException(
                "version_mismatch",
                $"The package is version {version} (protocol {protocol}), but the engine {Environment.ProcessPath} is "
                    + $"version {Version} (protocol {Protocol}). Use a package and an engine of one version."
            );
        }

        _language = hello.Text("language") switch
        {
            "r" => Language.R,
            "python" => Language.Python,
            string other => throw ProtocolException.BadRequest($"There is no language '{other}'."),
        };
        _fits = new(_language);
        if (hello["parent"] is not null)
            watchParent(hello.Count("parent"));

        answer.Header["protocol"] = Protocol;
        answer.Header["version"] = Version;
        answer.Header["pid"] = Environment.ProcessId;
    }

    private Frame ErrorOf(Exception exception)
    {
        if (exception is ProtocolException protocol)
            return Error("protocol", protocol.Code, protocol.Message);

        Failure failure = Failure.Of(exception, _language.Word);
        return failure.Status switch
        {
            ExitStatus.BadInput => Error("input", failure.Code, failure.Text),
            ExitStatus.DeviceFailed => Error("device", "device_failed", failure.Text),
            _ => Error("bug", "internal_error", failure.Text),
        };
    }

    private static Frame Error(string kind, string? code, string message)
    {
        Frame frame = Frame.Of("error");
        frame.Header["kind"] = kind;
        frame.Header["code"] = code;
        frame.Header["message"] = message;
        return frame;
    }
}
