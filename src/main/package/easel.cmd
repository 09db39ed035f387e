@echo off
rem Runs Easel from an unpacked archive.
setlocal
set "ROOT=%~dp0"
set "JAVA=java"
if defined JAVA_HOME set "JAVA=%JAVA_HOME%\bin\java"
if exist "%ROOT%runtime\bin\java.exe" set "JAVA=%ROOT%runtime\bin\java"
"%JAVA%" -version >nul 2>&1 || (
  echo Easel needs Java 17 or later. Install it and try again. 1>&2
  exit /b 1
)
set "ORT_DISABLE_TELEMETRY=1"
if not defined EASEL_VALVES_DIR set "EASEL_VALVES_DIR=%ROOT%valves"
rem As arguments, letters outside the ANSI code page would arrive as question marks.
set _EASEL_ARGUMENTS=%*
"%JAVA%" -XX:TieredStopAtLevel=1 -XX:+UseSerialGC --enable-native-access=ALL-UNNAMED -Dfile.encoding=UTF-8 ^
  "-Deasel.jar=%ROOT%app\quarkus-run.jar" "-Deasel.options=%ROOT%java.options" ^
  -cp "%ROOT%app\app\*;%ROOT%app\lib\main\*;%ROOT%app\lib\boot\*" dev.easel.app.cli.Main
exit /b %ERRORLEVEL%
