namespace GpuEstim.Tests.Support;

/// <summary>Small shared libraries that play a part of the system.</summary>
internal static class NativeMock
{
    /// <summary>Compiles C source into a library of the given name, and gives its path.</summary>
    public static string Library(this TempFolder folder, string name, string source)
    {
        TestEngines.Require(OperatingSystem.IsLinux() && Project.IsInstalled("gcc"), "A mock library needs gcc.");
        string[] arguments = ["-shared", "-fPIC", "-o", folder[name], folder.Write($"{name}.c", source), "-ldl"];
        Outcome outcome = Project.Start("gcc", arguments).Finish();
        Assert.True(outcome.Status == 0, outcome.Error);
        return folder[name];
    }
}
