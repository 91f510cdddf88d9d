using GpuEstim.Bench.MonteCarlo;

namespace GpuEstim.Bench.Speed;

/// <summary>The command lines that are timed. Asking for one writes its data file.</summary>
internal sealed class Fits(Stand stand)
{
    /// <summary>The README's example. Its path holds from the root of the repository.</summary>
    public static string[] Engel => ["sel", "examples/engel.csv", "foodexp ~ income"];

    /// <summary>One evaluation of the yardstick's problem, with a weight for every pair.</summary>
    public string[] Dense(string method, int rows, params string[] more)
    {
        string file = stand.Save($"box{rows}", () => SpeedData.Box(rows));
        string[] weights = ["--scale", "none", "--kernel", "gaussian", "--bandwidth", "1"];
        string[] evaluation = ["--sums", "dense", "--device", "cpu", "--at", "(Intercept)=0"];
        return [method, file, "y ~ 1 | x1 + x2 + x3 + x4", .. weights, .. evaluation, .. more];
    }

    /// <summary>A line in one variable.</summary>
    public string[] Cragg(string method, int rows, params string[] more) => [method, CraggFile(rows), "y ~ x", .. more];

    public string[] Linear(string method, int rows, int regressors, params string[] more) =>
        [method, LinearFile(rows, regressors), $"y ~ {Designs.Sum("x", regressors)}", .. more];

    public string[] Sls(int rows, int regressors) =>
        ["sls", WavyFile(rows, regressors), $"y ~ {Designs.Sum("x", regressors)}"];

    public string[] WeakIv(int rows, int instruments)
    {
        string file = stand.Save($"weak{rows}x{instruments}", () => SpeedData.Instrumented(rows, instruments));
        return ["weakiv", file, $"y ~ x | {Designs.Sum("z", instruments)}", "--null", "x=1"];
    }

    /// <summary>A wage equation with nine parameters, on 28,000 rows with many ties.</summary>
    public string[] Wages()
    {
        string file = stand.Save("wages", () => SpeedData.Wages(28_000));
        return ["sel", file, "log(wage) ~ education + experience + I(experience^2) + sector + area + region"];
    }

    public string CraggFile(int rows) => stand.Save($"cragg{rows}", () => SpeedData.Cragg(rows));

    public string LinearFile(int rows, int regressors) =>
        stand.Save($"linear{rows}x{regressors}", () => SpeedData.Linear(rows, regressors));

    public string WavyFile(int rows, int regressors) =>
        stand.Save($"wavy{rows}x{regressors}", () => SpeedData.Wavy(rows, regressors));
}
