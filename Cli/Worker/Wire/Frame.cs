using System.Buffers.Binary;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace GpuEstim.Cli.Worker.Wire;

/// <summary>A JSON header and its raw buffers, as docs/worker.md lays them out.</summary>
internal sealed record Frame(JsonObject Header, List<Payload> Buffers)
{
    // Text that is taken for a length is at least 0x20202020, so a person who types at the worker is told at once.
    private const int LongestHeader = 0x20000000;

    public string Type => Header.Text("type");

    public static Frame Of(string type) => new(new() { ["type"] = type }, []);

    /// <summary>Null if the stream ends between frames.</summary>
    public static Frame? Read(Stream stream)
    {
        Span<byte> prefix = stackalloc byte[sizeof(int)];
        if (stream.ReadAtLeast(prefix, prefix.Length, throwOnEndOfStream: false) < prefix.Length)
            return null;

        int length = BinaryPrimitives.ReadInt32LittleEndian(prefix);
        if (length is <= 0 or > LongestHeader)
            throw new InvalidDataException("It does not begin with the length of a header.");
        byte[] text = new byte[length];
        stream.ReadExactly(text);
        if (JsonNode.Parse(text) is not JsonObject header)
            throw new InvalidDataException("Its header is not a JSON object.");

        List<Payload> buffers = [];
        foreach (JsonNode? size in Fields.Items(header["buffers"]))
            buffers.Add(Payload.Read(stream, LengthOf(size)));
        return new(header, buffers);
    }

    /// <summary>Adds a buffer, and gives its place.</summary>
    public int Attach(double[] values)
    {
        Buffers.Add(Payload.Of(values));
        return Buffers.Count - 1;
    }

    public Payload BufferAt(int place)
    {
        if (place >= Buffers.Count)
            throw ProtocolException.BadRequest($"The request has no buffer {place}.");
        return Buffers[place];
    }

    public void Write(Stream stream)
    {
        JsonArray sizes = [];
        foreach (Payload buffer in Buffers)
            sizes.Add((JsonNode)buffer.Length);
        Header["buffers"] = sizes;

        // The length is filled in once it is known, so that it and the header leave in one write.
        using MemoryStream start = new();
        start.Position = sizeof(int);
        using (Utf8JsonWriter writer = new(start))
            Header.WriteTo(writer);
        Span<byte> bytes = start.GetBuffer().AsSpan(0, (int)start.Length);
        BinaryPrimitives.WriteInt32LittleEndian(bytes, bytes.Length - sizeof(int));

        stream.Write(bytes);
        foreach (Payload buffer in Buffers)
            buffer.Write(stream);
        stream.Flush();
    }

    private static long LengthOf(JsonNode? size)
    {
        double length = size?.GetValueKind() == JsonValueKind.Number ? size.GetValue<double>() : -1;
        if (length < 0 || !double.IsInteger(length))
            throw new InvalidDataException("A buffer's length is not a whole number.");
        return (long)length;
    }
}
