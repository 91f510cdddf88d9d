using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using GpuEstim.Cli.Worker;
using GpuEstim.Cli.Worker.Wire;

namespace GpuEstim.Tests.Worker;

/// <summary>A worker process, and the least of a client.</summary>
internal sealed class Client : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private int _id;

    public Process Process { get; } = Project.Start(Project.Executable, ["worker"]);

    public static Client Greeted(string language = "python", int? parent = null)
    {
        Client client = new();
        Frame hello = Hello(language, Session.Version);
        hello.Header["parent"] = parent ?? Environment.ProcessId;
        Assert.Equal("done", client.Ask(hello).Type);
        return client;
    }

    public static Frame Hello(string language, string version) =>
        Request($$"""{"type": "hello", "protocol": 1, "version": "{{version}}", "language": "{{language}}"}""");

    public static Frame Request(string header) => new(JsonNode.Parse(header)!.AsObject(), []);

    /// <summary>A request with every column of an example, all of which must be numeric.</summary>
    public static Frame WithData(string header, string example)
    {
        Frame request = Request(header);
        foreach (Data.Column column in Project.Data(example).Columns)
            AddColumn<double>(request, $$"""{"name": "{{column.Name}}", "type": "number"}""", column.Values);
        return request;
    }

    public static void AddColumn<T>(Frame request, string layout, ReadOnlySpan<T> cells)
        where T : struct
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(cells);
        JsonNode column = JsonNode.Parse(layout)!;
        column["storage"] = typeof(T).Name.ToLowerInvariant();
        column["buffer"] = request.Buffers.Count;
        request.Buffers.Add(Payload.Read(new MemoryStream(bytes.ToArray()), bytes.Length));

        request.Header["rows"] = cells.Length;
        request.Header["columns"] ??= new JsonArray();
        request.Header["names"] ??= new JsonArray();
        request.Header["columns"]!.AsArray().Add(column);
        request.Header["names"]!.AsArray().Add(column.Text("name"));
    }

    public static JsonNode Result(Frame answer)
    {
        Assert.True(answer.Type == "done", answer.Header.ToJsonString());
        return JsonNode.Parse(answer.Header.Text("json"))!;
    }

    public void Begin(Frame request)
    {
        _id++;
        Send(request);
    }

    /// <summary>Sends a frame that belongs to the last request.</summary>
    public void Send(Frame frame)
    {
        frame.Header["id"] = _id;
        frame.Write(Process.StandardInput.BaseStream);
    }

    /// <summary>The next frame that is no report of progress.</summary>
    public Frame Next()
    {
        while (true)
        {
            Task<Frame?> reading = Task.Run(() => Frame.Read(Process.StandardOutput.BaseStream));
            Assert.True(reading.Wait(Patience), "The worker hung.");
            Frame frame = Assert.IsType<Frame>(reading.Result);
            Assert.Equal(_id, frame.Header.Count("id"));
            if (frame.Type is not ("progress" or "notice"))
                return frame;
        }
    }

    public Frame Ask(Frame request)
    {
        Begin(request);
        return Next();
    }

    public int ExitStatus()
    {
        Assert.True(Process.WaitForExit(Patience), "The worker lives on.");
        return Process.ExitCode;
    }

    public void Dispose()
    {
        Process.Kill();
        Process.Dispose();
    }
}
