using System.Text.RegularExpressions;
using NetArchTest.Rules;

namespace GpuEstim.Tests.Structure;

/// <summary>Which folder of Estimators may use which. docs/architecture.md draws the same order.</summary>
public class LayerTests
{
    private const string Root = "GpuEstim.Estimators";

    // Each may use only those before it.
    private static readonly string[] Layers =
    [
        "Numerics",
        "Models",
        "Absorbing",
        "Running",
        "Optimization",
        "Smoothing",
        "Criteria",
        "Inference",
        "Controls",
        "Figures",
        "Diagnostics",
        "Fitting",
        "Methods",
    ];

    // The options and the results, which every layer may read.
    private static readonly string[] Surface = ["Api", "Results"];

    private static readonly string[] BuildFolders = ["bin", "obj"];

    public static TheoryData<string> LowerLayers => [.. Layers[..^1]];

    public static TheoryData<string> Methods => [.. FoldersIn("Estimators/Methods")];

    [Fact]
    public void EveryFolderHasItsPlace() =>
        Assert.Equal(Layers.Concat(Surface).Order(), FoldersIn("Estimators").Except(BuildFolders).Order());

    [Theory]
    [MemberData(nameof(LowerLayers))]
    public void ALayerKnowsNothingAboveIt(string layer)
    {
        string[] above = Layers[(Array.IndexOf(Layers, layer) + 1)..];
        Assert.Empty(Users($"{Root}.{layer}", above.Select(other => $"{Root}.{other}")));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void NoMethodKnowsAnother(string method)
    {
        IEnumerable<string> others = FoldersIn("Estimators/Methods").Where(other => other != method);
        Assert.Empty(Users($"{Root}.Methods.{method}", others.Select(other => $"{Root}.Methods.{other}")));
    }

    [Fact]
    public void TheCheckSeesAUse() => Assert.NotEmpty(Users($"{Root}.Fitting", [$"{Root}.Controls"]));

    [Fact]
    public void NamespacesFollowFolders()
    {
        string[] projects =
        [
            "Cli",
            "Data",
            "Data.Formats",
            "Engine",
            "Engine.Cpu",
            "Engine.Gpu",
            "Engine.Mpi",
            "Estimators",
        ];
        IEnumerable<string> files = projects.SelectMany(project =>
            Directory.EnumerateFiles(Path.Combine(Project.Root, project), "*.cs", SearchOption.AllDirectories)
        );
        List<string> misplaced = [];
        foreach (string file in files)
        {
            string[] folders = Path.GetRelativePath(Project.Root, file).Split(Path.DirectorySeparatorChar)[..^1];
            string source = File.ReadAllText(file);
            Match declared = Regex.Match(source, @"^namespace (.+);", RegexOptions.Multiline);
            if (folders.Intersect(BuildFolders).Any() || !declared.Success)
                continue;

            bool hasPublicType = Regex.IsMatch(source, "^public ", RegexOptions.Multiline);
            string expected = hasPublicType ? "GpuEstim" : $"GpuEstim.{string.Join('.', folders)}";
            if (declared.Groups[1].Value != expected)
                misplaced.Add(file);
        }

        Assert.Empty(misplaced);
    }

    private static IEnumerable<string> FoldersIn(string folder) =>
        new DirectoryInfo(Path.Combine(Project.Root, folder)).EnumerateDirectories().Select(found => found.Name);

    private static string[] Users(string space, IEnumerable<string> used) =>
        [
            .. Types
                .InAssembly(typeof(Estimator).Assembly)
                .That()
                .ResideInNamespace(space)
                .And()
                .HaveDependencyOnAny([.. used])
                .GetTypes()
                .Select(type => type.FullName),
        ];
}
