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

    // The package keeps its files in one resource: an index, and then their bytes. The index has its own length, a
    // version, a count, and each file's path, offset and size.
    private static byte[] Read(string file)
    {
        using BinaryReader reader = new(Package().GetManifestResourceStream("!AvaloniaResources")!);
        int indexLength = reader.ReadInt32();
        reader.ReadInt32();
        int count = reader.ReadInt32();
        for (int entry = 0; entry < count; entry++)
        {
            string path = reader.ReadString();
            int offset = reader.ReadInt32();
            int size = reader.ReadInt32();
            if (!path.EndsWith(file, StringComparison.Ordinal))
                continue;

            reader.BaseStream.Position = sizeof(int) + indexLength + offset;
            return reader.ReadBytes(size);
        }

        throw new InvalidOperationException($"The bundled fonts lack {file}.");
    }

    private static Assembly Package()
    {
        using BinaryReader embedded = new(typeof(BundledFont).Assembly.GetManifestResourceStream("fonts")!);
        return Assembly.Load(embedded.ReadBytes((int)embedded.BaseStream.Length));
    }
}
