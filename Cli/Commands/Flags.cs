namespace GpuEstim.Cli.Commands;

/// <summary>Every option, once. Scripts rely on these names.</summary>
internal static class Flags
{
    public static readonly Flag Moment =
            new("--moment", "EXPR", "A moment in columns and parameters, in place of a formula. Repeat for more."),
        Given = new("--given", "COLUMNS", "The conditioning variables of the moments."),
        Start = new("--start", "a=1,b=2", "Starting values. With --moment or --index, this names the parameters."),
        Bounds = new("--bounds", "a=0:1", "Limits for parameters. Either end may be left out."),
        At = new("--at", "a=1,b=2", "Give the criterion at these values, with no search and no variance."),
        Where = new("--where", "EXPR", "Use only the rows that meet this condition."),
        Frequency = new("--freq", "COLUMN", "Count each row as if repeated so many times."),
        Kernel = new("--kernel", "gaussian|epanechnikov|biweight|triangular|laplace|logistic|student", "The kernel."),
        Scale =
            new("--scale", "rank|sd|none", "How conditioning variables are transformed before distances are taken."),
        Bandwidth = new("--bandwidth", "auto|cv|H[,H...]", "One value for all conditioning variables, or one each."),
        Exact = new("--exact", "COLUMNS", "Columns on which rows must match to have any weight."),
        Trim = new("--trim", "TAU", "Leave out rows whose density estimate is below h^TAU."),
        Variance =
            new(
                "--se",
                "robust|information|hessian|misspecified|sandwich|bootstrap",
                "The kind of standard errors. Each method takes some of these."
            ),
        Cluster = new("--cluster", "COLUMN", "Cluster the standard errors."),
        Test = new("--test", "a*b=1,c=0", "Test these restrictions jointly. Repeat for more tests."),
        Intervals = new("--ci", "wald|profile|bootstrap", "The kind of intervals."),
        Level = new("--level", "0.95", "The confidence level."),
        Bootstrap = new("--bootstrap", "B", "The number of bootstrap draws."),
        SpecTest = new("--spec-test", null, "Test whether the model itself is rejected."),
        SpecRegion = new("--spec-region", "EXPR", "Limit that test to the rows that meet this condition."),
        Gamma =
            new(
                "--gamma",
                "G|el|hellinger|et|cue",
                "The Cressie-Read parameter; the names are -1, -0.5, 0 and 1. 0 unless given."
            ),
        Form = new("--form", "md|gel|gmm", "The criterion."),
        Centered = new("--centered", null, "With --form gmm, centre the local variance."),
        Efficient = new("--efficient", null, "Fit again with moments standardised by their local variance."),
        WeightBandwidth = new("--weight-bandwidth", "auto|H[,H...]", "The bandwidth of that local variance."),
        Quantile = new("--quantile", "TAU", "Estimate this conditional quantile."),
        Path = new("--path", "LOW:HIGH[:COUNT]|H,H...", "Also estimate at each of these bandwidths."),
        Index = new("--index", "EXPR", "A general index. The model argument is then the outcome alone."),
        Weights = new("--weights", "COLUMN|optimal", "Weighted SLS."),
        TrimTails = new("--trim-tails", "F", "Leave out rows in the F tails of any continuous regressor."),
        Predict = new("--predict", "FILE", "Predict the outcome for the rows of another file."),
        Null = new("--null", "x=V", "The hypothesis. Without it, only confidence sets are given."),
        Parameter = new("--parameter", "NAME", "The parameter of the confidence sets, where --null does not name it."),
        Neighbors = new("--neighbors", "K", "The number of nearest neighbours."),
        Alternative = new("--alternative", "two-sided|less|greater", "Where the truth lies under the alternative."),
        Method = new("--method", "ols|tsls|knn|kernel|dl", "The estimator; tsls unless given."),
        Device = new("--device", "auto|cpu|cuda[:N]|opencl[:N]", "Where the pair sums run."),
        Threads = new("--threads", "N", "CPU threads; all unless given."),
        Precision = new("--precision", "double|single", "The arithmetic of the pair terms."),
        Sums = new("--sums", "auto|dense", "dense gives every pair a weight, with no shortcut."),
        Seed = new("--seed", "N", "Fixes the random draws; 1 unless given."),
        Mpi = new("--mpi", null, "Share the work among the processes of mpirun or srun."),
        Checkpoint = new("--checkpoint", "FILE", "Keep progress in this file, and resume from it if it exists."),
        Separator = new("--separator", "CHAR|tab|space", "The field separator of a text file, if not detected."),
        Decimal = new("--decimal", "point|comma", "The decimal mark, where the file leaves it open."),
        Skip = new("--skip", "LINES", "The number of lines above the header, if not detected."),
        Missing = new("--missing", "TEXTS", "Further texts that mean a missing value."),
        Sheet = new("--sheet", "NAME|N", "The sheet of an Excel workbook."),
        Json = new("--json", null, "Print one JSON object in place of the table."),
        Output = new("--output", "FILE", "Also write the result as .json, .csv, .md or .tex. Repeat for more."),
        Plot = new("--plot", "FILE", "Draw the method's figure as .png or .svg."),
        SaveRows = new("--save-rows", "FILE", "Write fitted values, residuals and the like for each row as .csv."),
        Names = new("--names", "A,B...", "The column headings; the methods' names unless given."),
        Digits = new("--digits", "N", "Significant digits of the standard errors; 3 unless given."),
        Check = new("--check", null, "Compare each device's answers with the CPU's."),
        Seconds = new("--seconds", "S", "About how long to take in all; 40 unless given.");
}
