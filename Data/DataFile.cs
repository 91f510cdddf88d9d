using System.IO.Compression;
using GpuEstim.Data.Stata;
using GpuEstim.Data.Streams;
using GpuEstim.Data.Text;

namespace GpuEstim.Data;

/// <summary>Reads a format whose library is not in this package, from a stream that can seek.</summary>
internal delegate Table FormatReader(FileKind kind, Stream stream, ReadOptions options);

/// <summary>Opens a file and hands it to the reader of its format.</summary>
internal static class DataFile
{
    private const string StandardInput = "-";
    private const int StataBufferBytes = 1 << 16;

    /// <param name="path">A file, or "-" for standard input.</param>
    /// <param name="options">What the user settled.</param>
    /// <param name="readOther">Reads Parquet, Arrow and Excel, if their package is present.</param>
    public static Table Read(string path, ReadOptions options, FormatReader? readOther)
    {
        try
        {
            using Stream stream = Open(path);
            return Read(stream, options, readOther);
        }
        catch (Exception failure) when (Explain(path, failure) is { } reason)
        {
            throw new InputException(reason, failure);
        }
    }

    public static Table Read(Stream source, ReadOptions options, FormatReader? readOther, bool mayBeCompressed = true)
    {
        PeekedStream stream = new(source, Signatures.HeadBytes);
        FileKind kind = Signatures.Identify(stream.Head);

        // An empty file is of no format, and its emptiness is the fault to report.
        if (stream.Head.Length > 0)
            options.CheckAppliesTo(kind);
        switch (kind)
        {
            case FileKind.Text:
                return DelimitedReader.Read(stream, options, source);
            case FileKind.Stata:
                return StataReader.Read(new BufferedStream(stream, StataBufferBytes), options);
            case FileKind.Gzip:
                Require.That(mayBeCompressed, "unreadable_file", $"The file is compressed twice. Unpack it first.");
                return ReadCompressed(stream, options, readOther);
        }

        Require.That(
            readOther is not null,
            "unreadable_file",
            $"This file is in the {kind.ToString()} format. Add the package GpuEstim.Data.Formats and call "
                + $"Tables.Read, or save it as CSV."
        );
        using MemoryStream copy = new();
        if (!source.CanSeek)
            stream.CopyTo(copy);
        Stream seekable = source.CanSeek ? source : copy;
        seekable.Position = 0;
        return readOther(kind, seekable, options);
    }

    public static Stream Open(string path)
    {
        if (path == StandardInput)
            return Console.OpenStandardInput();
        if (Directory.Exists(path))
        {
            throw new InputException(
                "unreadable_file",
                $"'{path}' is a folder. Name a data file, or read a folder of Parquet files with Tables.Read."
            );
        }

        return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
    }

    /// <summary>Words a failure to read a path, or gives null if the input is not its cause.</summary>
    public static Message? Explain(string path, Exception failure)
    {
        string shown = path == StandardInput ? "standard input" : $"'{path}'";
        bool isUnnamed = failure is ArgumentException && path.Length == 0;
        if (isUnnamed || failure is FileNotFoundException or DirectoryNotFoundException)
            return new("unreadable_file", $"There is no file {shown}. Check the name, and the folder that you are in.");
        if (failure is InvalidDataException or EndOfStreamException)
            return new("malformed_file", $"{shown} is damaged or cut short. Copy or export it again.");
        if (failure is not InputException && MemoryShortage.Caused(failure))
            return MemoryShortage.OfUnknownSize();
        if (failure is not (IOException or UnauthorizedAccessException))
            return null;
        return new(
            "unreadable_file",
            $"Cannot read {shown}: {failure.Message} Check its permissions, and close any program that has it locked."
        );
    }

    // .NET ends a truncated gzip stream without complaint, which would drop rows silently.
    private static Table ReadCompressed(PeekedStream compressed, ReadOptions options, FormatReader? readOther)
    {
        using MemoryStream packed = new();
        compressed.CopyTo(packed);

        // A known last member proves that the members before it ended properly.
        byte[] mark = "\u0001end of gzip\u0001"u8.ToArray();
        using (GZipStream marker = new(packed, CompressionLevel.Fastest, leaveOpen: true))
            marker.Write(mark);
        packed.Position = 0;
        using GZipStream unpacked = new(packed, CompressionMode.Decompress);
        return Read(new MarkedStream(unpacked, mark), options, readOther, mayBeCompressed: false);
    }
}
