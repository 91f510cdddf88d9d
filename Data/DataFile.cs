using System.IO.Compression;
using GpuEstim.Data.Stata;
using GpuEstim.Data.Text;

namespace GpuEstim.Data;

internal enum FileKind
{
    Text,
    Gzip,
    Stata,
    Parquet,
    Excel,
}

/// <summary>Opens a file and tells its format from its first bytes, never from its name.</summary>
internal static class DataFile
{
    /// <param name="path">A file, or "-" for standard input.</param>
    /// <param name="options">What the user settled.</param>
    /// <param name="readOther">Reads Parquet and Excel from a seekable stream, if their package is present.</param>
    public static Table Read(string path, ReadOptions options, Func<FileKind, Stream, ReadOptions, Table>? readOther)
    {
        string shown = path == "-" ? "standard input" : $"'{path}'";
        try
        {
            using Stream stream =
                path == "-" ? Console.OpenStandardInput()
                : Directory.Exists(path) ? throw new InputException($"{shown} is a folder. Name a data file.")
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 0);
            return Read(stream, options, readOther);
        }
        catch (Exception failure)
            when (failure is FileNotFoundException or DirectoryNotFoundException
                || failure is ArgumentException && path.Length == 0
            )
        {
            throw new InputException(
                $"There is no file {shown}. Check the name, and the folder that you are in.",
                failure
            );
        }
        catch (Exception failure) when (failure is InvalidDataException or EndOfStreamException)
        {
            throw new InputException($"{shown} is damaged or cut short. Copy or export it again.", failure);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"Cannot read {shown}: {failure.Message} Check its permissions, and close any program that has it locked.",
                failure
            );
        }
    }

    public static Table Read(
        Stream source,
        ReadOptions options,
        Func<FileKind, Stream, ReadOptions, Table>? readOther,
        bool mayBeCompressed = true
    )
    {
        PeekedStream stream = new(source, 4096);
        FileKind kind = Identify(stream.Head);
        if (options.Sheet is not null && kind is not (FileKind.Excel or FileKind.Gzip))
            throw new InputException("--sheet applies to Excel workbooks only. Leave it out.");
        switch (kind)
        {
            case FileKind.Text:
                return DelimitedReader.Read(stream, options, source.CanSeek ? source.Length : 0);
            case FileKind.Stata:
                return StataReader.Read(new BufferedStream(stream, 1 << 16), options);
            case FileKind.Gzip:
                return mayBeCompressed
                    ? ReadCompressed(stream, options, readOther)
                    : throw new InputException("The file is compressed twice. Unpack it first.");
        }

        if (readOther is null)
            throw new InputException(
                $"This is {(kind == FileKind.Excel ? "an" : "a")} {kind} file. Add the package GpuEstim.Data.Formats and call Tables.Read, or save it as CSV."
            );
        using MemoryStream copy = new();
        if (!source.CanSeek)
            stream.CopyTo(copy);
        Stream seekable = source.CanSeek ? source : copy;
        seekable.Position = 0;
        return readOther(kind, seekable, options);
    }

    // .NET ends a truncated gzip stream without complaint, which would drop rows silently.
    private static Table ReadCompressed(
        PeekedStream compressed,
        ReadOptions options,
        Func<FileKind, Stream, ReadOptions, Table>? readOther
    )
    {
        using MemoryStream packed = new();
        compressed.CopyTo(packed);

        // A known last member proves that the members before it ended properly.
        byte[] mark = [.. "\u0001end of gzip\u0001"u8];
        using (GZipStream marker = new(packed, CompressionLevel.Fastest, leaveOpen: true))
            marker.Write(mark);
        packed.Position = 0;
        using GZipStream unpacked = new(packed, CompressionMode.Decompress);
        return Read(new MarkedStream(unpacked, mark), options, readOther, mayBeCompressed: false);
    }

    private static FileKind Identify(ReadOnlySpan<byte> head) =>
        head switch
        {
            [0x1F, 0x8B, ..] => FileKind.Gzip,
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 32, ..] => FileKind.Parquet,
            [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] => FileKind.Excel,
            [>= 102 and <= 115, 1 or 2, 1, ..] => FileKind.Stata,
            _ => head.StartsWith("<stata_dta>"u8) ? FileKind.Stata : FileKind.Text,
        };
}
