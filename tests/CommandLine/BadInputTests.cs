using System.Text.Json.Nodes;

namespace GpuEstim.Tests.CommandLine;

public class BadInputTests
{
    [Theory]
    [InlineData("sel engel.csv \"foodexp ~ incme\"", "Did you mean 'income'?")]
    [InlineData("sel engel.csv \"foodexp ~ income + I(2*income)\"", "'I(2*income)' is collinear with 'income'")]
    [InlineData("sel engel.csv \"foodexp ~ income\" --where \"income > 4000\"", "1 usable rows for 2 parameters")]
    [InlineData("sel engel.csv \"foodexp ~ log(income - 400)\"", "is not a finite number on line")]
    [InlineData("sel cragg.csv --moment \"log(y - a)\" --given x --start a=1", "not finite on line")]
    [InlineData(
        "sel cragg.csv --moment \"y - a - b*x\" --given x --start a=1",
        "'b' is neither a column nor a parameter"
    )]
    [InlineData("sel cragg.csv \"y ~ x\" --bandwidth 0.0001", "303 of 303 rows have no neighbour")]
    [InlineData("sel cragg.csv \"y ~ x\" --bandwidth 0.1,0.2", "2 bandwidths for 1")]
    [InlineData("sel cragg.csv \"y ~ x\" --quantile 0.5", "--quantile does not apply to sel")]
    [InlineData("sel cragg.csv \"y ~ x\" --bandwith 1", "Did you mean '--bandwidth'?")]
    [InlineData("sel cragg.csv \"y ~ x\" --se hessian --cluster school", "Only the robust variance")]
    [InlineData("sel cragg.csv \"y ~ x\" --at x=1", "Add: (Intercept)")]
    [InlineData("sel cragg.csv \"y ~ x\" --test \"x=1,2*x=2\"", "repeat or contradict")]
    [InlineData("sel cragg.csv \"y ~ x\" --test \"x^2=-1\"", "No parameter values were found")]
    [InlineData("sel cragg.csv \"y ~ x\" --freq x", "whole numbers")]
    [InlineData("sel cragg.csv \"x ~ I(x)\"", "exactly")]
    [InlineData("sel cragg.csv \"y ~ x\" --save-rows cragg.csv", "would overwrite the input")]
    [InlineData("sel cragg.csv \"y ~ x\" --output fit.docx", "Use .json, .csv, .md, .tex")]
    [InlineData("sel cragg.csv y ~ x", "Put a formula in quotes")]
    [InlineData("sel absent.csv \"y ~ x\"", "There is no file")]
    [InlineData("sel cragg.csv \"y ~ x + i.school\"", "write factor(school)")]
    [InlineData("sel cragg.csv \"y ~ x\" --where \"1 < x < 2\"", "join two comparisons with &")]
    [InlineData("sel cragg.csv \"y ~ x\" --checkpoint --json", "needs a file name")]
    [InlineData("smd cragg.csv \"y ~ x\" --bootstrap 19 --level 0.99", "at least 99 draws")]
    [InlineData("sell cragg.csv", "Did you mean 'sel'?")]
    [InlineData("local cragg.csv \"y ~ x\" --form gmm --gamma 0", "does not apply to --form gmm")]
    [InlineData("smd cragg.csv \"y ~ x\" --kernel biweight", "gaussian, triangular, laplace, logistic, student")]
    [InlineData("smd cragg.csv \"y ~ x\" --quantile 1", "strictly between 0 and 1")]
    [InlineData("sls cragg.csv \"y ~ x + I(0*x + 1)\"", "'I(0*x+1)' is constant")]
    [InlineData("sls cragg.csv y --index \"a + x + b*school\" --start a=0,b=1", "'a' only shifts or stretches")]
    [InlineData("iv weak.csv \"y ~ x + c | z1\"", "at least as many instruments")]
    [InlineData("weakiv weak.csv \"y ~ x | z1\" --neighbors 203", "only 202 others")]
    [InlineData("weakiv weak.csv \"y ~ x + c | c\" --null x=1", "no excluded instrument")]
    [InlineData("weakiv weak.csv \"y ~ x | z1\" --null q=1", "not a parameter of the model")]
    [InlineData("weakiv weak.csv \"y ~ x + c | z1\" --null x=1", "nuisance parameters are not identified")]
    [InlineData(
        "weakiv weak.csv --moment \"y - t*x - exp(a + b)\" --given z1 --start t=1,a=0,b=0 --null t=1",
        "nuisance parameter 'b' is not identified"
    )]
    [InlineData("weakiv weak.csv --moment \"0*y + (t - 1)*x\" --given z1 --null t=1", "is not positive")]
    [InlineData("weakiv weak.csv \"y ~ x | z1\" --null x=1 --parameter x", "weakiv tests one parameter")]
    [InlineData("sel cragg.csv --moment \"y - a\" --given x --start a=1 --controls x", "Write each control into")]
    [InlineData("sel cragg.csv --moment \"y - a\" --given x --start a=1 --absorb school", "the effects cancel")]
    [InlineData("sel cragg.csv \"y ~ x\" --given x", "--given goes with --moment")]
    [InlineData("sel cragg.csv \"y ~ x\" --seed 1 --seed 2", "given more than once")]
    [InlineData("sel cragg.csv", "There is no model")]
    [InlineData("table engel.csv", "is not a result of gpuestim")]
    public void IsExitTwoWithItsCause(string command, string message)
    {
        Outcome outcome = Project.Run(Project.Words(command));
        Assert.Contains(message, outcome.Error, StringComparison.Ordinal);
        Assert.Equal(2, outcome.Status);
        Assert.Empty(outcome.Output);
    }

    [Fact]
    public void AScriptFindsTheCodeAtTheEndOfTheMessage()
    {
        Outcome forPerson = Project.Run("sel", "engel.csv", "foodexp ~ incme");
        Outcome forScript = Project.Run("sel", "engel.csv", "foodexp ~ incme", "--json");
        Assert.Equal($"{forPerson.Error.TrimEnd()} [unknown_column]", forScript.Error.TrimEnd());
        Assert.Empty(forScript.Output);
    }

    [Fact]
    public void AMissingDeviceIsExitFour()
    {
        Outcome outcome = Project.Run("sel", "cragg.csv", "y ~ x", "--device", "cuda:99");
        Assert.Equal(4, outcome.Status);
        Assert.Contains("no device cuda:99", outcome.Error, StringComparison.Ordinal);
    }

    [Theory, InlineData("sel", "y - a*b*x"), InlineData("smd", "y - a*b*x"), InlineData("sel", "y + exp(a) + 0*b")]
    public void AModelThatTheDataDoNotIdentifyIsExitThreeAndSaysSo(string method, string moment)
    {
        Outcome outcome = Project.Run(method, "cragg.csv", "--moment", moment, "--given", "x", "--start", "a=1,b=1");
        Assert.Equal(3, outcome.Status);
        Assert.Contains("NOT CONVERGED", outcome.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("NaN", outcome.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void MissingValuesAreDroppedAndCountedInUsedColumnsOnly()
    {
        using TempFolder folder = new();
        string file = folder.Write(
            "gaps.csv",
            File.ReadAllText(Project.Example("cragg.csv")) + "NA,1,1\n1,,1\n2,1,.\n"
        );
        Assert.Equal("304 2", Counts("sel", file, "y ~ x"));
        Assert.Equal("303 3", Counts("sel", file, "y ~ x", "--cluster", "school"));
    }

    private static string Counts(params string[] arguments)
    {
        JsonNode result = Project.Run([.. arguments, "--json"]).Json;
        return $"{result["n"]} {result["dropped"]}";
    }
}
