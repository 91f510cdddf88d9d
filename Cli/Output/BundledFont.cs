using System.Reflection;
using ScottPlot;
using SkiaSharp;

namespace GpuEstim.Cli.Output;

/// <summary>Serves the Inter typeface to every plot, so that text appears on a machine with no fonts.</summary>
internal sealed class BundledFont : IFontResolver
{
    private static readonly Lazy<byte[]> Regular = new(() => Read("Inter-Regular.ttf"));

    public static void Install()
    {
        if (Fonts.FontResolvers.FirstOrDefault() is not BundledFont)
            Fonts.FontResolvers.Insert(0, new BundledFont());
    }

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
        SKTypeface.FromData(SKData.CreateCopy(Regular.Value));

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) =>
        SKTypeface.FromData(SKData.CreateCopy(Regular.Value));

    // The package keeps its files in one resource: the index's length, a version, a count, then each file's path, offset and size.
    private static byte[] Read(string file)
    {
        using BinaryReader package = new(typeof(BundledFont).Assembly.GetManifestResourceStream("fonts")!);
        using BinaryReader reader = new(
            Assembly
                .Load(package.ReadBytes((int)package.BaseStream.Length))
                .GetManifestResourceStream("!AvaloniaResources")!
        );
        (int indexLength, _, int count) = (reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32());
        (_, int offset, int size) = Enumerable
            .Range(0, count)
            .Select(_ => (Path: reader.ReadString(), reader.ReadInt32(), reader.ReadInt32()))
            .First(entry => entry.Path.EndsWith(file, StringComparison.Ordinal));
        reader.BaseStream.Position = sizeof(int) + indexLength + offset;
        return reader.ReadBytes(size);
    }
}
