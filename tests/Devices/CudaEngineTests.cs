using System.Reflection;
using GpuEstim.Tests.Engines;

namespace GpuEstim.Tests.Devices;

/// <summary>Repeats the tests that every engine takes, in a process whose only engine is the CUDA stand-in.</summary>
[Trait("Speed", "Slow")]
public sealed class CudaEngineTests
{
    public static TheoryData<string> Classes => [.. TestsOfEveryEngine().Select(ClassOf).Distinct()];

    [Theory, MemberData(nameof(Classes))]
    public void TheEnginesTestsPass(string testClass)
    {
        using TempFolder folder = new();
        List<string> arguments = ["-noColor"];
        foreach (MethodInfo test in TestsOfEveryEngine().Where(test => ClassOf(test) == testClass))
            arguments.AddRange("-method", $"*.{testClass}.{test.Name}");
        string tests = Path.ChangeExtension(typeof(CudaEngineTests).Assembly.Location, null);
        (string, string)[] environment = [.. StandIn.Variables(("LOG", folder["log"])), (TestEngines.Only, "cuda")];

        Outcome outcome = Project.Start(tests, arguments, folder: null, environment).Finish();

        Assert.True(outcome.Status == 0, outcome.Output + outcome.Error);
        Assert.Contains("Failed: 0, Skipped: 0", outcome.Output, StringComparison.Ordinal);
        Assert.NotEqual(0, StandIn.Count(folder["log"], "launch"));
    }

    private static string ClassOf(MethodInfo test) => test.DeclaringType!.Name;

    // They take the engine's name first.
    private static IEnumerable<MethodInfo> TestsOfEveryEngine()
    {
        static bool SharesTheDevice(Type type) =>
            type.Namespace == typeof(Setups).Namespace && type.IsDefined(typeof(CollectionAttribute));
        static bool TakesAnEngine(MethodInfo test) => test.GetParameters() is [{ Name: "engine" or "device" }, ..];

        IEnumerable<Type> classes = typeof(Setups).Assembly.GetExportedTypes().Where(SharesTheDevice);
        return classes.SelectMany(type => type.GetMethods()).Where(TakesAnEngine);
    }
}
