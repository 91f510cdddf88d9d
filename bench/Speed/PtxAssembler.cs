using System.Diagnostics;

namespace GpuEstim.Bench.Speed;

/// <summary>NVIDIA's ptxas and cuobjdump, which need no card. They and nvdisasm must be on the PATH.</summary>
internal static class PtxAssembler
{
    public static IReadOnlyList<string> Programs { get; } = ["ptxas", "cuobjdump", "nvdisasm"];

    /// <summary>What the assembler says of a module's registers and spills on an architecture such as 80.</summary>
    public static string Resources(string ptx, int architecture) => Assemble(ptx, architecture, list: false);

    /// <summary>A module's machine instructions.</summary>
    public static string Listing(string ptx, int architecture) => Assemble(ptx, architecture, list: true);

    private static string Assemble(string ptx, int architecture, bool list)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("gpuestim-ptx");
        try
        {
            string source = Path.Combine(folder.FullName, "module.ptx");
            string binary = Path.Combine(folder.FullName, "module.cubin");
            File.WriteAllText(source, ptx);
            string resources = Run("ptxas", "--verbose", "-arch", $"sm_{architecture}", source, "-o", binary);
            return list ? Run("cuobjdump", "-sass", binary) : resources;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string Run(string program, params string[] arguments)
    {
        ProcessStartInfo start = new(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string text = process.StandardOutput.ReadToEnd() + errors.Result;
        process.WaitForExit();
        if (process.ExitCode != 0)
            throw new InvalidOperationException($"{program} failed: {text}");
        return text;
    }
}
