using System.Globalization;

namespace GpuEstim.Data.Stata;

/// <summary>Everything that precedes the rows of a .dta file.</summary>
internal sealed record StataLayout(StataFormat Format, int Rows, StataVariable[] Variables)
{
    private const int TimeStampBytes = 18;
    private const int MapBytes = 14 * sizeof(long);

    public static StataLayout Read(StataBytes file)
    {
        int first = (int)file.Unsigned(1);
        return first == '<' ? ReadTagged(file) : ReadUntagged(file, Known(first));
    }

    private static StataLayout ReadUntagged(StataBytes file, StataFormat format)
    {
        // The byte order is followed by a file type and a spare byte.
        file.BigEndian = file.Take(3)[0] == 1;
        int count = ReadVariableCount(file, format);
        int rows = ReadRowCount(file, format);
        file.Skip(format.DescriptionBytes);
        if (format.HasNotes)
            file.Skip(TimeStampBytes);

        StataVariable[] variables = ReadVariables(file, format, count);

        // Each note has a kind and a length, and the last is of kind 0.
        bool hasNote = format.HasNotes;
        while (hasNote)
        {
            hasNote = file.Unsigned(1) != 0;
            file.Skip(file.Unsigned(format.NoteLengthBytes));
        }

        return new(format, rows, variables);
    }

    private static StataLayout ReadTagged(StataBytes file)
    {
        file.Expect("stata_dta><header><release>");
        if (!int.TryParse(file.Ascii(3), CultureInfo.InvariantCulture, out int release))
            throw new InvalidDataException();
        StataFormat format = Known(release);
        file.Expect("</release><byteorder>");
        file.BigEndian = file.Ascii(3) == "MSF";
        file.Expect("</byteorder><K>");
        int count = ReadVariableCount(file, format);
        file.Expect("</K><N>");
        int rows = ReadRowCount(file, format);
        file.Expect("</N><label>");
        file.Skip(file.Unsigned(release == 117 ? 1 : 2));
        file.Expect("</label><timestamp>");
        file.Skip(file.Unsigned(1));
        file.Expect("</timestamp></header><map>");
        file.Skip(MapBytes);

        StataVariable[] variables = ReadVariables(file, format, count);

        file.Expect("</variable_labels><characteristics>");
        while (file.HasItem("<ch>", "</characteristics>"))
        {
            file.Skip(file.Unsigned(sizeof(int)));
            file.Expect("</ch>");
        }

        file.Expect("<data>");
        return new(format, rows, variables);
    }

    // Every format has these lists in this order, with or without tags between them.
    private static StataVariable[] ReadVariables(StataBytes file, StataFormat format, int count)
    {
        void PassTags(string tags) => file.Expect(format.IsTagged ? tags : "");

        PassTags("</map><variable_types>");
        int[] typeCodes = new int[count];
        for (int k = 0; k < count; k++)
            typeCodes[k] = (int)file.Unsigned(format.IsTagged ? 2 : 1);
        PassTags("</variable_types><varnames>");
        string[] names = file.Texts(count, format.NameBytes);
        PassTags("</varnames><sortlist>");
        file.Skip((count + 1) * format.VariableCountBytes);
        PassTags("</sortlist><formats>");
        string[] displays = file.Texts(count, format.DisplayFormatBytes);
        PassTags("</formats><value_label_names>");
        string[] labelSets = file.Texts(count, format.NameBytes);
        PassTags("</value_label_names><variable_labels>");
        file.Skip(count * format.DescriptionBytes);

        StataVariable[] variables = new StataVariable[count];
        for (int k = 0; k < count; k++)
            variables[k] = StataVariable.Of(format, typeCodes[k], names[k], displays[k], labelSets[k]);
        return variables;
    }

    private static StataFormat Known(int number)
    {
        StataFormat format = new(number);
        Require.That(
            format.IsKnown,
            "unreadable_file",
            $"This Stata file has format {number}, which is not among those from 102 to 119 that can be read. "
                + $"In Stata, write it again with: saveold FILE, version(14)"
        );
        return format;
    }

    private static int ReadVariableCount(StataBytes file, StataFormat format)
    {
        long count = file.Unsigned(format.VariableCountBytes);
        Require.That(count > 0, "malformed_file", $"The Stata file has no variables. Check that it is the right one.");
        Limits.CheckColumns(count);
        return (int)count;
    }

    private static int ReadRowCount(StataBytes file, StataFormat format)
    {
        long rows = file.Unsigned(format.RowCountBytes);
        if (rows < 0)
            throw new InvalidDataException();
        Limits.CheckRows(rows);
        return (int)rows;
    }
}
